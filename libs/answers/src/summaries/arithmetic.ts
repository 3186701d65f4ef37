/** Zero where there is nothing to divide by. Six digits are more than any count here is good for. */
export const ratio = (amount: number, whole: number): number =>
  whole > 0 ? Number((amount / whole).toPrecision(6)) : 0;

export const peakOf = <Item>(items: readonly Item[], value: (item: Item) => number): number =>
  items.reduce((peak, item) => Math.max(peak, value(item)), 0);
