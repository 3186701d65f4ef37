import { DAY } from '#libs/domain';

/** What a number format shows. A number is that many digits, filled with zeros. */
export type Shown = 'date' | 'time' | 'date and time' | number;

const within = (id: number, ...ranges: [number, number][]): boolean =>
  ranges.some(([first, last]) => id >= first && id <= last);

/** `code` is absent for the formats that Excel knows by their id. */
export function shownBy(id: number, code: string | undefined): Shown {
  if (code === undefined) {
    if (id === 22) return 'date and time';
    if (within(id, [18, 21], [32, 35], [45, 47])) return 'time';
    return within(id, [14, 17], [27, 31], [36, 36], [50, 58]) ? 'date' : 0;
  }
  if (/^0{1,30}$/.test(code)) return code.length;
  const bare = code.slice(0, 255).replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general/gi, '');
  const [date, time] = [/[dy]|mmm/i.test(bare), /[hs]/i.test(bare)];
  return date && time ? 'date and time' : date ? 'date' : time ? 'time' : 0;
}

const EPOCH_1900 = Date.UTC(1899, 11, 30);
const EPOCH_1904 = Date.UTC(1904, 0, 1);
const LAST_SERIAL = 2_957_000;

/**
 * A number cell as text. Dates have no zone, and read `2026-03-04`, `14:05:09` or `2026-03-04 14:05:09.250`.
 * What the format hides, such as seconds, is still given.
 */
export function numberText(stored: string, shown: Shown, from1904: boolean): string {
  const value = Number(stored);
  if (stored.trim() === '' || !Number.isFinite(value)) return stored;
  if (typeof shown === 'number' || value < 0 || value > LAST_SERIAL) {
    if (/^\d+$/.test(stored)) return stored.padStart(typeof shown === 'number' ? shown : 0, '0');
    // Excel keeps 15 digits, and the rest is the noise of binary fractions.
    return String(Number(value.toPrecision(15)));
  }
  const moment = new Date((from1904 ? EPOCH_1904 : EPOCH_1900) + Math.round(value * DAY)).toISOString();
  const [date, time] = [moment.slice(0, 10), moment.slice(11, 23).replace('.000', '')];
  if (value < 1 && shown !== 'date') return time;
  return shown === 'date' && time === '00:00:00' ? date : `${date} ${time}`;
}

/** Excel writes a character that XML cannot hold as `_x000D_`. */
export const unescaped = (text: string): string =>
  text.replace(/_x([\dA-F]{4})_/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
