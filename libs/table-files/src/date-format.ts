import { InvalidInput } from '#libs/domain';

const MONTHS = 'JanFebMarAprMayJunJulAugSepOctNovDec';

/** Each cuts its part from a time such as 2026-03-04T14:05:09.250+05:30. */
const PARTS: Record<string, (iso: string) => string> = {
  yyyy: (iso) => iso.slice(0, 4),
  yy: (iso) => iso.slice(2, 4),
  MMM: (iso) => MONTHS.slice(3 * Number(iso.slice(5, 7)) - 3).slice(0, 3),
  MM: (iso) => iso.slice(5, 7),
  dd: (iso) => iso.slice(8, 10),
  HH: (iso) => iso.slice(11, 13),
  mm: (iso) => iso.slice(14, 16),
  ss: (iso) => iso.slice(17, 19),
  SSS: (iso) => iso.slice(20, 23),
  ZZ: (iso) => iso.slice(23).replace('Z', '+00:00'),
};
const TOKEN = /([yMdHmsSZ])\1*/g;
const LONGEST = 40;

/** Forms write dd/mm/yyyy, which a date library would fill with minutes. That is refused, with the way to write it. */
export function readDateFormat(field: string, text: string): string {
  const format = text.trim();
  const isKnown =
    format.length <= LONGEST &&
    /^[yMdH][yMdHmsSZ\-/.:, T]*$/.test(format) &&
    (format.match(TOKEN) ?? []).every((token) => token in PARTS);
  if (!isKnown) {
    throw new InvalidInput(
      field,
      `must be such as dd/MM/yyyy HH:mm:ss: made of ${Object.keys(PARTS).join(', ')} and the signs - / . : , T`,
    );
  }
  if (/(?<!HH[-.:]?)mm|HH[.:]?MM/.test(format))
    throw new InvalidInput(
      field,
      'must have MM for the month and mm for the minute, as in dd/MM/yyyy HH:mm:ss',
    );
  return format;
}

/** `iso` is the time as the zone's clocks showed it. Intl would cost more than the rest of the row. */
export const inFormat = (iso: string, format: string): string =>
  format.replace(TOKEN, (token) => PARTS[token]?.(iso) ?? token);
