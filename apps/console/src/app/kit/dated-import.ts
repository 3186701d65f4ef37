import { timeWithZone } from '../time/clock';
import type { Hint } from './import-dialog';
import type { DatedPeriod } from './period-fields';

/** For a file whose rows have a start and an end. */
export const dateHints = (zone: string): Hint[] => [
  { name: 'timeZone', label: 'Time zone', hint: 'Of dates that name none.', value: zone },
  {
    name: 'dateOrder',
    label: 'Order of dates',
    hint: 'For dates such as 04/03/2026.',
    choices: { '': 'As the file shows', dmy: 'Day first', mdy: 'Month first', ymd: 'Year first' },
  },
];

export const dateColumns = (zone: string): Record<string, (row: DatedPeriod) => string> => ({
  Since: ({ since }) => timeWithZone(since, zone),
  Until: ({ until }) => (until ? timeWithZone(until, zone) : 'No end'),
});
