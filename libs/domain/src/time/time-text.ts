const SLOTS = 256;
const times = new Float64Array(SLOTS).fill(NaN);
const texts = new Array<string>(SLOTS).fill('');

/** Epoch milliseconds in digits, or nothing. Spelling so large a number is slow, and records share their seconds. */
export function timeText(at: number | null): string {
  if (at === null) return '';
  const slot = (at / 1000) & (SLOTS - 1);
  if (times[slot] !== at) [times[slot], texts[slot]] = [at, String(at)];
  return texts[slot] ?? '';
}
