import { DateTime } from 'luxon';
import { InvalidInput, wallClockOf } from '#libs/domain';
import { Unclear } from '../unclear';
import { MONTHS } from './spellings';

export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

export const NO_SUCH_TIME = 'names a date or a time of day that does not exist';

export function readDateOrder(field: string, text: string): DateOrder {
  const order = DATE_ORDERS.find((each) => each === text.toLowerCase());
  if (!order) throw new InvalidInput(field, 'must be dmy (day first), mdy (month first) or ymd (year first)');
  return order;
}

interface DateReading {
  /** The orders under which it is meant. */
  orders: readonly DateOrder[];
  /** As if in UTC. Null if there is no such day. */
  midnight: number | null;
}

const dayOf = (year = '', month: string | number = '', day = ''): number | null =>
  wallClockOf(Number(year.padStart(4, '20')), Number(month), Number(day), 0);

const inOrders = (first = '', second = '', year = ''): DateReading[] => [
  { orders: ['dmy'], midnight: dayOf(year, second, first) },
  { orders: ['mdy'], midnight: dayOf(year, first, second) },
];

function readingsOf(text: string): DateReading[] {
  const plain = (midnight: number | null): DateReading[] => [{ orders: DATE_ORDERS, midnight }];
  const [a = '', b = '', c = ''] = text.match(/\d+/g) ?? [];
  const month = (text.toLowerCase().match(/\p{L}+/gu) ?? []).map((word) => MONTHS.get(word)).find(Boolean);
  if (month !== undefined) {
    if (a.length === 4) return plain(dayOf(a, month, b));
    if (b.length === 4) return plain(dayOf(b, month, a));
    const dayFirst = { orders: ['dmy', 'mdy'], midnight: dayOf(b, month, a) } as const;
    return a.length === 1 ? [dayFirst] : [dayFirst, { orders: ['ymd'], midnight: dayOf(a, month, b) }];
  }
  if (a.length === 8) {
    const yearFirst = /^(?:19|20)/.test(a) ? dayOf(a.slice(0, 4), a.slice(4, 6), a.slice(6)) : null;
    return yearFirst === null ? inOrders(a.slice(0, 2), a.slice(2, 4), a.slice(4)) : plain(yearFirst);
  }
  if (a.length === 4) return plain(dayOf(a, b, c));
  const yearFirst = c.length === 2 && a.length === 2;
  return [
    ...inOrders(a, b, c),
    ...(yearFirst ? [{ orders: ['ymd'], midnight: dayOf(a, b, c) } as const] : []),
  ];
}

/** The orders under which a written date exists. All the dates of one file must share one. */
export const ordersOfDate = (text: string): DateOrder[] => {
  const readings = readingsOf(text);
  const fits = (order: DateOrder): boolean => {
    const reading = readings.find(({ orders }) => orders.includes(order));
    return reading !== undefined && reading.midnight !== null;
  };
  return DATE_ORDERS.filter(fits);
};

const format = (midnight: number, pattern: string): string =>
  DateTime.fromMillis(midnight, { zone: 'utc', locale: 'en' }).toFormat(pattern);

/** The day's midnight, as if in UTC. `weekday` is its first three letters, if the request names it. */
export function readDate(field: string, text: string, order?: DateOrder, weekday?: string): number {
  const all = readingsOf(text);
  const meant = all.filter(({ orders }) => order === undefined || orders.includes(order));
  const days = (meant.length > 0 ? meant : all).flatMap(({ midnight, orders: [first = 'dmy'] }) =>
    midnight === null ? [] : [{ midnight, order: first }],
  );
  const [first] = days;
  if (first === undefined) {
    const otherwise = all.some(({ midnight }) => midnight !== null);
    throw new InvalidInput(field, otherwise ? `${NO_SUCH_TIME} in the order ${order}` : NO_SUCH_TIME);
  }
  if (days.some(({ midnight }) => midnight !== first.midnight)) {
    const choices = days.map((day) => ({
      label: format(day.midnight, 'd MMMM yyyy'),
      change: { dateOrder: day.order },
    }));
    const list = choices.map(({ label, change }) => `${label} (dateOrder ${change.dateOrder})`).join(' or ');
    throw new Unclear(field, `has an ambiguous order of day and month: ${text} may be ${list}`, choices);
  }
  if (weekday !== undefined && format(first.midnight, 'ccc').toLowerCase() !== weekday.toLowerCase())
    throw new InvalidInput(
      field,
      `names the wrong weekday: ${format(first.midnight, "d MMMM yyyy 'is a' cccc")}`,
    );
  return first.midnight;
}
