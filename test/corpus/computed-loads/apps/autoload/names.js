export const names = ['Ann', 'Bo'];
