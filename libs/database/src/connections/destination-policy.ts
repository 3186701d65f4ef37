/*
 * Keeps destinations out of PostgreSQL while the setting says so.
 *
 * They are taken off here, at the last step, so halves still join whole in Redis and a backlog obeys the setting too.
 * A destination is part of a record's identity, so around a change of the setting one connection has two forms. A
 * record that began before the change therefore looks for its other form: it is dropped if that is stored already,
 * and a half is stored in the form in which its partner can join it.
 */
import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager } from 'typeorm';
import { Vault } from '#libs/config';
import {
  type ConnectionRecord,
  FURTHEST_AHEAD,
  groupBy,
  hasPublicSide,
  joinKey,
  reconcileConnection,
  recordLine,
  waysRound,
  withoutDestination,
} from '#libs/domain';
import { warnOccasionally } from '#libs/telemetry';
import { destinationSwitch } from '../settings/destination-switch';
import { lock, writing } from '../sql/transactions';
import { noteUnreadable } from '../storage/away';
import { rollUp } from './daily-totals';
import { halvesJoining, rowsRelatedTo } from './related-records';
import { replaceHalves } from './replace-halves';

const hasDestination = ({ destinationIp, destinationPort }: ConnectionRecord): boolean =>
  destinationIp !== null || destinationPort !== null;

const flowOf = (record: ConnectionRecord): string => `${joinKey(record)} ${record.privateIp}`;

const isUnsure = (record: ConnectionRecord): boolean => waysRound(record).length > 1;

/** Those that add nothing to the rows that were stored with their destinations. */
async function alreadyStored(
  manager: EntityManager,
  records: ConnectionRecord[],
): Promise<Set<ConnectionRecord>> {
  const byKey = groupBy((await rowsRelatedTo(manager, records)).filter(hasDestination), joinKey);
  return new Set(
    records.filter((record) => {
      const rows = byKey.get(joinKey(record));
      const lines = rows?.map(recordLine);
      return (
        rows && reconcileConnection([...rows, record]).every((each) => lines?.includes(recordLine(each)))
      );
    }),
  );
}

@Injectable()
export class DestinationPolicy {
  constructor(
    private readonly database: DataSource,
    private readonly vault: Vault,
  ) {}

  /** The records as they may be stored. Safe to repeat. */
  async apply(records: readonly ConnectionRecord[]): Promise<readonly ConnectionRecord[]> {
    if (records.length === 0) return records;
    const { stored, changedAt } = await destinationSwitch(this.database.manager);
    if (changedAt === null) return records;
    const older = records.filter(
      (record) => hasDestination(record) && (record.started ?? 0) <= changedAt + FURTHEST_AHEAD,
    );
    if (stored && older.length === 0) return records;
    return writing(this.database, (manager) => {
      // A day that cannot be read must not hold up ingest. The writer meets it next, and warns.
      noteUnreadable(manager);
      return stored ? this.whileOn(manager, records, older) : this.whileOff(manager, records, older);
    });
  }

  private async whileOn(
    manager: EntityManager,
    records: readonly ConnectionRecord[],
    older: ConnectionRecord[],
  ): Promise<ConnectionRecord[]> {
    const forms = await this.knownBareForms(manager, older, []);
    return records.map((record) => forms.get(record) ?? record);
  }

  private async whileOff(
    manager: EntityManager,
    records: readonly ConnectionRecord[],
    older: ConnectionRecord[],
  ): Promise<ConnectionRecord[]> {
    if (older.length > 0) await lock(manager, 'halves');
    const repeats = await alreadyStored(manager, older);
    const partners = (await halvesJoining(manager, older)).filter(({ record }) => hasDestination(record));
    const fresh = records.filter((record) => !repeats.has(record));
    const all = [...fresh, ...partners.map(({ record }) => record)];
    const oriented = await this.knownBareForms(manager, all.filter(isUnsure), all);
    const formOf = (record: ConnectionRecord): ConnectionRecord[] =>
      isUnsure(record) ? [oriented.get(record) ?? []].flat() : [this.bare(record)];

    const changed = partners.filter(({ record }) => formOf(record).length > 0);
    if (changed.length > 0) {
      const before = changed.map(({ record }) => record);
      const after = before.flatMap(formOf);
      await replaceHalves(manager, changed, after);
      await rollUp(manager, after, before);
    }
    const kept = fresh.flatMap(formOf);
    if (kept.length < fresh.length) {
      warnOccasionally(
        'unsure closes',
        `Not storing ${fresh.length - kept.length} closes that have no open: either end of them could be the destination.`,
      );
    }
    return kept;
  }

  /** For each record whose flow is known without a destination, in PostgreSQL or `beside` it, its form there. */
  private async knownBareForms(
    manager: EntityManager,
    records: ConnectionRecord[],
    beside: ConnectionRecord[],
  ): Promise<Map<ConnectionRecord, ConnectionRecord>> {
    if (records.length === 0) return new Map();
    const forms = records.flatMap((record) =>
      waysRound(record).map((way) => [record, this.bare(way)] as const),
    );
    const bare = forms.map(([, form]) => form);
    const known = [
      ...(await halvesJoining(manager, bare)).map(({ record }) => record),
      ...(await rowsRelatedTo(manager, bare)),
      ...beside.filter(hasPublicSide).map((record) => this.bare(record)),
    ];
    const flows = new Set(known.filter((record) => !hasDestination(record)).map(flowOf));
    return new Map(forms.filter(([, form]) => flows.has(flowOf(form))));
  }

  private bare(record: ConnectionRecord): ConnectionRecord {
    return withoutDestination(record, (text) => this.vault.tag(text));
  }
}
