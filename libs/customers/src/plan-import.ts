import {
  type Customer,
  CUSTOMER_FIELDS,
  type CustomerDetails,
  type CustomerPeriod,
  type Dated,
  groupBy,
  iso,
  periodsOverlap,
  usernameKey,
} from '#libs/domain';
import type { RowError, Step } from '#libs/imports';
import type { CustomerFile, Listed } from './read-customer-file';

const NO_DETAILS = Object.fromEntries(CUSTOMER_FIELDS.map((field) => [field, null])) as Record<
  keyof CustomerDetails,
  null
>;

const MOST_NAMED = 10;

interface Planned {
  next: CustomerPeriod & { id?: number };
  stored?: Customer;
  /** Undefined for a stored period that the file does not name. */
  row?: number;
}

export const periodInWords = ({ since, until }: Dated): string =>
  `from ${iso(since)}${until === null ? ', with no end' : ` to ${iso(until)}`}`;

const sameDetails = (a: CustomerPeriod, b: CustomerPeriod): boolean =>
  CUSTOMER_FIELDS.every((field) => a[field] === b[field]);

const isSame = (a: CustomerPeriod, b: CustomerPeriod): boolean =>
  a.since === b.since && a.until === b.until && sameDetails(a, b);

const rewrites = (before: CustomerPeriod, next: CustomerPeriod): boolean =>
  (['name', 'installationAddress', 'billingAddress', 'address'] as const).some(
    (field) => before[field] !== null && before[field] !== next[field],
  );

/** A billing system's list often pairs today's address with the day that the account was opened. */
function noteRewritten(file: CustomerFile, steps: Step<CustomerPeriod>[], stored: Customer[]): void {
  const storedWith = new Map<number | undefined, Customer>(stored.map((each) => [each.id, each]));
  const names = steps.flatMap(({ next }) => {
    const before = storedWith.get(next.id);
    return before && rewrites(before, next) ? [next.username] : [];
  });
  if (names.length === 0) return;
  const more = names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : '';
  file.notes.push(
    `The stored name or address of ${names.slice(0, MOST_NAMED).join(', ')}${more} is replaced for the past too. Where a customer has moved or changed, give the row the date of that as its start.`,
  );
}

/** One subscriber's stored periods with the file's laid over them, oldest first. */
function merged(listed: Listed[], stored: Customer[]): Planned[] {
  const untouched = new Map(stored.map((each) => [each.since, each]));
  const planned: Planned[] = [];
  const byStart = new Map<number, CustomerPeriod>();
  for (const { row, given, isUndated } of listed) {
    // An undated list says what holds now. Where that is known already, no new period begins.
    const known = stored.find(
      (each) =>
        isUndated &&
        each.since <= given.since &&
        given.since < (each.until ?? Infinity) &&
        sameDetails(each, { ...each, ...given }),
    );
    const since = known?.since ?? given.since;
    const earlier = byStart.get(since);
    if (earlier && isSame(earlier, { ...earlier, ...given, since })) continue;
    const same = untouched.get(since);
    untouched.delete(since);
    const next = { ...NO_DETAILS, until: null, ...same, ...given, since };
    byStart.set(since, next);
    planned.push({ next, stored: same, row });
  }
  for (const each of untouched.values()) planned.push({ next: each, stored: each });
  return planned.sort((a, b) => a.next.since - b.next.since);
}

function endEachAtTheNext(planned: Planned[]): void {
  for (const [index, each] of planned.entries()) {
    const following = planned[index + 1]?.next.since;
    if (each.next.until === null && following !== undefined && following > each.next.since)
      each.next = { ...each.next, until: following };
  }
}

/** Among periods in order of start, any overlap shows between two neighbours. */
function overlapsIn(planned: Planned[]): RowError[] {
  const against = ({ row }: Planned, other: Planned): RowError[] => {
    const what = other.row === undefined ? 'the stored details' : `row ${other.row}`;
    const message = `Its dates overlap ${what} of ${other.next.username} (${periodInWords(other.next)}).`;
    return row === undefined ? [] : [{ row, message }];
  };
  return planned.flatMap((each, index) => {
    const following = planned[index + 1];
    return following && periodsOverlap(each.next, following.next)
      ? [...against(each, following), ...against(following, each)]
      : [];
  });
}

/**
 * A row with a stored subscriber and start updates that period. One subscriber's rows go in together or not at all:
 * keeping one of two that overlap would choose between them, and a period left out would lengthen the one before.
 */
export function planImport(
  file: CustomerFile,
  listed: Listed[],
  stored: Customer[],
  endEarlier: boolean,
): Step<CustomerPeriod>[] {
  const storedOf = groupBy(stored, ({ username }) => usernameKey(username));
  const unreadable = new Map(
    file.rows
      .filter(({ number }) => file.isRejected(number))
      .map(({ number, values }) => [usernameKey(values.username), number]),
  );
  const steps = [...groupBy(listed, ({ given }) => usernameKey(given.username))].flatMap(([key, own]) => {
    const planned = merged(own, storedOf.get(key) ?? []);
    if (endEarlier) endEachAtTheNext(planned);
    const overlaps = overlapsIn(planned);
    for (const { row, message } of overlaps) file.reject(row, message);
    const bad = unreadable.get(key) ?? overlaps[0]?.row;
    if (bad !== undefined) {
      for (const { row } of own)
        file.reject(row, `It is left out with row ${bad}, which has the same user name.`);
      return [];
    }
    return planned.flatMap(({ next, stored: before, row }): Step<CustomerPeriod>[] => {
      if (!before) return [{ action: 'create', next }];
      if (!isSame(next, before)) return [{ action: 'update', next }];
      return row === undefined ? [] : [{ action: 'unchanged', next }];
    });
  });
  noteRewritten(file, steps, stored);
  return steps;
}
