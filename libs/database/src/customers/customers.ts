import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import {
  type Customer,
  CUSTOMER_FIELDS,
  type CustomerField,
  type CustomerPeriod,
  type TimeRange,
  usernameKey,
} from '#libs/domain';
import { changing, managerOf } from '../sql/changing';
import { type Page, pageOf, type Position } from '../sql/page';
import {
  type Column,
  type Columns,
  numberOrNull,
  type Parameters,
  replaceOrAdd,
  run,
  type Timestamp,
} from '../sql/parameters';
import { lock } from '../sql/transactions';

export interface CustomerFilter extends Partial<TimeRange> {
  username?: string;
  /** Part of the user name or of any detail. */
  text?: string;
}

type Saved = CustomerPeriod & { id?: number };
type Row = Omit<Customer, 'since' | 'until' | 'updatedAt'> & {
  since: Timestamp;
  until: Timestamp | null;
  updatedAt: Timestamp;
};

const columnOf = (field: CustomerField): string => field.replace(/[A-Z]/g, '_$&').toLowerCase();

const COLUMNS: Columns<Saved> = {
  username: ['text', (each) => each.username],
  username_key: ['text', (each) => usernameKey(each.username)],
  since: ['timestamptz', (each) => each.since],
  until: ['timestamptz', (each) => each.until ?? Infinity],
  ...Object.fromEntries(
    CUSTOMER_FIELDS.map((field): [string, Column<Saved>] => [
      columnOf(field),
      ['text', (each) => each[field]],
    ]),
  ),
};

const ROW = `id, username, since, nullif(until, 'infinity') AS until, updated_at AS "updatedAt",
  ${CUSTOMER_FIELDS.map((field) => `${columnOf(field)} AS "${field}"`).join(', ')}`;

function conditionsOf(p: Parameters, { username, text, from, to }: CustomerFilter): string[] {
  const searched = `concat_ws(E'\\n', username, ${CUSTOMER_FIELDS.map(columnOf).join(', ')})`;
  return [
    username !== undefined && `username_key = ${p.add(usernameKey(username), 'text')}`,
    text !== undefined && `strpos(lower(${searched}), lower(${p.add(text, 'text')})) > 0`,
    from !== undefined && `until > ${p.time(from)}`,
    to !== undefined && `since <= ${p.time(to)}`,
  ].filter((condition) => condition !== false);
}

/** Whoever shows these must check `customers.read`, audit the reading, and keep them out of answers and the trail. */
@Injectable()
export class Customers {
  constructor(private readonly database: DataSource) {}

  /** The details that applied at any moment of the range, oldest first. Several if they changed within it. */
  during(username: string, range: Partial<TimeRange>): Promise<Customer[]> {
    return this.where((p) => `${conditionsOf(p, { ...range, username }).join(' AND ')} ORDER BY since`);
  }

  /** Every period of these subscribers. */
  ofSubscribers(usernames: readonly string[]): Promise<Customer[]> {
    const keys = [...new Set(usernames.map(usernameKey))];
    return this.where((p) => `username_key = ANY(${p.add(keys, 'text[]')})`);
  }

  /** By user name, and then by start. */
  async list(filter: CustomerFilter, after: Position | undefined, limit: number): Promise<Page<Customer>> {
    const found = await this.where((p) => {
      const page = after
        ? `(username_key, since) > (${p.add(after.tie, 'text')}, ${p.time(after.at)})`
        : 'true';
      return `${[page, ...conditionsOf(p, filter)].join(' AND ')} ORDER BY username_key, since LIMIT ${limit + 1}`;
    });
    return pageOf(found, limit, ({ since, username }) => ({ at: since, tie: usernameKey(username) }));
  }

  async withId(id: number): Promise<Customer | undefined> {
    return (await this.where((p) => `id = ${p.add(id, 'integer')}`))[0];
  }

  /** Runs a change that depends on what is stored. */
  exclusively<Result>(change: () => Promise<Result>): Promise<Result> {
    return changing(this.database, async (manager) => {
      await lock(manager, 'customers');
      return change();
    });
  }

  /** Those with an id are replaced. Returns the ids of the others. */
  save(periods: readonly Saved[]): Promise<number[]> {
    return changing(this.database, (manager) =>
      replaceOrAdd(
        manager,
        'customer_details',
        { ...COLUMNS, updated_at: ['timestamptz', () => Date.now()] },
        periods,
      ),
    );
  }

  async remove(id: number): Promise<void> {
    await managerOf(this.database).query('DELETE FROM customer_details WHERE id = $1', [id]);
  }

  private async where(tail: (p: Parameters) => string): Promise<Customer[]> {
    const rows = await run<Row>(
      managerOf(this.database),
      (p) => `SELECT ${ROW} FROM customer_details WHERE ${tail(p)}`,
    );
    return rows.map((row) => ({
      ...row,
      since: Number(row.since),
      until: numberOrNull(row.until),
      updatedAt: Number(row.updatedAt),
    }));
  }
}
