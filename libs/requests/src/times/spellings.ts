// The ways in which requests write a moment, as parts of regular expressions.
import { Info } from 'luxon';

const LANGUAGES = ['en', 'pt', 'es', 'fr', 'de', 'it', 'id'];

/** No name means two months across these languages. */
export const MONTHS: ReadonlyMap<string, number> = new Map([
  ...LANGUAGES.flatMap((locale) =>
    (['long', 'short'] as const).flatMap((length) =>
      Info.months(length, { locale }).map((name, index): [string, number] => [
        name.toLowerCase().replace('.', ''),
        index + 1,
      ]),
    ),
  ),
  ['sep', 9],
  ['sept', 9],
]);

const MONTH = `(?:${[...MONTHS.keys()].sort((a, b) => b.length - a.length).join('|')})\\.?`;
const DAY = '\\d{1,2}(?:st|nd|rd|th|\\.)?';
const GAP = '(?: de | of |[-/ ])?';

const WEEKDAY = '(?:(?<weekday>mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}\\.?,? )?';
const DATE = `(?<date>${[
  '\\d{4}[-/.]\\d{1,2}[-/.]\\d{1,2}',
  '\\d{1,2}[-/.]\\d{1,2}[-/.](?:\\d{4}|\\d\\d)',
  `\\d{4}${GAP}${MONTH}${GAP}\\d{1,2}`,
  `${DAY}${GAP}${MONTH},?${GAP}(?:\\d{4}|\\d\\d(?![:h]))`,
  `${MONTH}[-/ ]?${DAY}[-/, ] ?\\d{4}`,
  '\\d{8}',
].join('|')})(?!\\d)`;

const FRACTION = '(?:[.,]\\d{1,9})?';
const MERIDIEM = '(?: ?(?<meridiem>[ap])\\.? ?m(?![a-z])\\.?| ?(?:hrs?|hours|h)(?![a-z])\\.?)?';
const CLOCKS = [
  `\\d{1,2}:\\d\\d(?::\\d\\d${FRACTION})?`,
  '\\d{1,2} ?h ?\\d\\d(?: ?(?:min|m)(?: ?\\d\\d ?s?)?)?',
];
/** These look like dates or plain numbers, so they count only after a date. */
const CLOCKS_AFTER_A_DATE = [
  '\\d{1,2}-\\d\\d-\\d\\d',
  `\\d{1,2}\\.\\d\\d(?:\\.\\d\\d)?`,
  `\\d{1,6}${FRACTION}`,
];
const clock = (shapes: string[]): string => `(?<clock>${shapes.join('|')})(?!\\d|[.:]\\d)${MERIDIEM}`;
const BETWEEN = '(?:[T_:]|,? (?:(?:at|às|as|à|um|a las|-) )?|,)';

/** Each has the group `date`; most have `clock`, and some `weekday`, `meridiem`, `zone`, `lateZone` and `year`. */
export const layouts = (zone: string, anyClock: boolean): string[] => [
  `${WEEKDAY}${DATE}${BETWEEN}${clock(anyClock ? [...CLOCKS, ...CLOCKS_AFTER_A_DATE] : CLOCKS)}(?<zone>${zone})?`,
  `${WEEKDAY}(?<date>${MONTH} \\d{1,2}) ${clock(CLOCKS)}(?<zone> [a-z]{1,5}| [-+]\\d{2,4})? (?<year>(?:19|20)\\d\\d)(?![\\d.])(?<lateZone>${zone})?`,
  `${clock(CLOCKS)}(?<zone>${zone})?,? (?:on |em |de |do dia )?${WEEKDAY}${DATE}(?<lateZone>${zone})?`,
  `${WEEKDAY}(?<date>${MONTH} \\d{1,2}) ${clock(CLOCKS)}(?<zone>${zone})?`,
  `${WEEKDAY}${DATE}(?<zone>${zone})?`,
];
