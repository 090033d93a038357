export interface Item {
  cents: number;
}
export const price = (item: Item): number => item.cents / 100;
