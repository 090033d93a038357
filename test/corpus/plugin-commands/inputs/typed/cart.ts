import { type Item, price } from './item';

export const total = (items: Item[]): number => items.reduce((sum, item) => sum + price(item), 0);
