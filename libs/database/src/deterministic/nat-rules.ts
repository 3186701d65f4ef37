import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager } from 'typeorm';
import { type NatRule, numberToIpv4, type Segment, type TimeRange } from '#libs/domain';
import { changing, managerOf } from '../sql/changing';
import { type Columns, insert, numberOrNull, type Parameters, run, type Timestamp } from '../sql/parameters';
import { lock } from '../sql/transactions';

export type NewNatRule = Omit<NatRule, 'id' | 'enteredAt' | 'withdrawnAt'>;
type Side = 'public' | 'private';
type Times = 'since' | 'until' | 'enteredAt' | 'withdrawnAt';
type RuleRow = Omit<NatRule, Times> & Record<Times, Timestamp | null>;

const lowest = (segments: Segment[], side: Side): string =>
  numberToIpv4(Math.min(...segments.map((segment) => segment[side].first)));
const highest = (segments: Segment[], side: Side): string =>
  numberToIpv4(Math.max(...segments.map((segment) => segment[side].last)));

const COLUMNS: Columns<NewNatRule> = {
  realm_id: ['integer', (rule) => rule.realmId],
  since: ['timestamptz', (rule) => rule.since],
  until: ['timestamptz', (rule) => rule.until ?? Infinity],
  public_first: ['inet', (rule) => lowest(rule.segments, 'public')],
  public_last: ['inet', (rule) => highest(rule.segments, 'public')],
  private_first: ['inet', (rule) => lowest(rule.segments, 'private')],
  private_last: ['inet', (rule) => highest(rule.segments, 'private')],
  name: ['text', (rule) => rule.name],
  note: ['text', (rule) => rule.note],
  layout: ['text', (rule) => rule.layout],
  segments: ['jsonb', (rule) => JSON.stringify(rule.segments)],
};

async function rulesWhere(manager: EntityManager, tail: (p: Parameters) => string): Promise<NatRule[]> {
  const rows = await run<RuleRow>(
    manager,
    (p) => `SELECT id, name, note, realm_id AS "realmId", since, nullif(until, 'infinity') AS until,
      entered_at AS "enteredAt", withdrawn_at AS "withdrawnAt", layout, segments FROM nat_rules WHERE ${tail(p)}`,
  );
  return rows.map((row) => ({
    ...row,
    since: Number(row.since),
    until: numberOrNull(row.until),
    enteredAt: Number(row.enteredAt),
    withdrawnAt: numberOrNull(row.withdrawnAt),
  }));
}

/** Rules in force at some moment of the range, whose addresses on that side may reach from `first` to `last`. */
export const natRulesAt = (
  manager: EntityManager,
  side: Side,
  { from, to }: TimeRange,
  first: string,
  last = first,
): Promise<NatRule[]> =>
  rulesWhere(
    manager,
    (p) => `${side}_first <= ${p.add(last, 'inet')} AND ${side}_last >= ${p.add(first, 'inet')}
      AND since <= ${p.time(to)} AND until > ${p.time(from)} AND withdrawn_at IS NULL ORDER BY id`,
  );

@Injectable()
export class NatRules {
  constructor(private readonly database: DataSource) {}

  /** The latest entered first. */
  list(before: number | undefined, limit: number): Promise<NatRule[]> {
    return rulesWhere(
      managerOf(this.database),
      (p) =>
        `${before === undefined ? 'true' : `id < ${p.add(before, 'bigint')}`} ORDER BY id DESC LIMIT ${limit}`,
    );
  }

  async withId(id: number): Promise<NatRule | undefined> {
    return (await rulesWhere(managerOf(this.database), (p) => `id = ${p.add(id, 'integer')}`))[0];
  }

  /** Those that could give out the same ports at the same time. */
  near({ segments, since, until }: NewNatRule): Promise<NatRule[]> {
    const range = { from: since, to: (until ?? Infinity) - 1 };
    return natRulesAt(
      managerOf(this.database),
      'public',
      range,
      lowest(segments, 'public'),
      highest(segments, 'public'),
    );
  }

  /** Runs a change that depends on what is stored. */
  exclusively<Result>(change: () => Promise<Result>): Promise<Result> {
    return changing(this.database, async (manager) => {
      await lock(manager, 'natRules');
      return change();
    });
  }

  async add(rule: NewNatRule): Promise<number> {
    const [row] = await insert<NewNatRule, { id: number }>(
      managerOf(this.database),
      'nat_rules',
      COLUMNS,
      [rule],
      'RETURNING id',
    );
    return Number(row?.id);
  }

  /** The plan and its start stay as they were entered. */
  async amend({ id, name, note, until, withdrawnAt }: NatRule): Promise<void> {
    await run(
      managerOf(this.database),
      (p) => `UPDATE nat_rules SET name = ${p.add(name, 'text')}, note = ${p.add(note, 'text')},
        until = ${p.time(until ?? Infinity)}, withdrawn_at = ${withdrawnAt === null ? 'NULL' : p.time(withdrawnAt)}
        WHERE id = ${p.add(id, 'integer')}`,
    );
  }
}
