import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { parseNetwork } from '#libs/domain';
import { changing, managerOf } from '../sql/changing';
import {
  type Columns,
  numberOrNull,
  type Parameters,
  replaceOrAdd,
  run,
  type Timestamp,
} from '../sql/parameters';
import { lock } from '../sql/transactions';

/** An address or a network that an operator says was a subscriber's, as on a leased line. */
export interface AssignmentFields {
  username: string;
  network: string;
  realmId: number;
  since: number;
  until: number | null;
  note: string | null;
}

export interface Assignment extends AssignmentFields {
  id: number;
}

type Saved = AssignmentFields & { id?: number };

const COLUMNS: Columns<Saved> = {
  realm_id: ['integer', (each) => each.realmId],
  since: ['timestamptz', (each) => each.since],
  until: ['timestamptz', (each) => each.until ?? Infinity],
  network: ['inet', (each) => each.network],
  username: ['text', (each) => each.username],
  note: ['text', (each) => each.note],
};

@Injectable()
export class StaticAssignments {
  constructor(private readonly database: DataSource) {}

  /** The latest entered first. `text` is part of a name or a note, or an address or network that one overlaps. */
  list(text: string | undefined, before: number | undefined, limit: number): Promise<Assignment[]> {
    const network = parseNetwork(text ?? '');
    return this.where((p) => {
      const conditions = [
        before !== undefined && `id < ${p.add(before, 'bigint')}`,
        network !== null && `network && ${p.add(network, 'inet')}`,
        network === null &&
          `strpos(lower(concat_ws(' ', username, note, network)), lower(${p.add(text ?? '', 'text')})) > 0`,
      ];
      return `${conditions.filter(Boolean).join(' AND ')} ORDER BY id DESC LIMIT ${limit}`;
    });
  }

  async withId(id: number): Promise<Assignment | undefined> {
    return (await this.where((p) => `id = ${p.add(id, 'integer')}`))[0];
  }

  /** Of exactly these, at any time. */
  ofNetworks(networks: string[]): Promise<Assignment[]> {
    return this.where((p) => `network = ANY(${p.add(networks, 'inet[]')})`);
  }

  /** Runs a change that depends on what is stored. */
  exclusively<Result>(change: () => Promise<Result>): Promise<Result> {
    return changing(this.database, async (manager) => {
      await lock(manager, 'assignments');
      return change();
    });
  }

  /** Those with an id are replaced. Returns the ids of the others. */
  save(assignments: readonly Saved[]): Promise<number[]> {
    return changing(this.database, async (manager) => {
      const added = await replaceOrAdd(manager, 'static_assignments', COLUMNS, assignments);
      const ids = [...assignments.flatMap(({ id }) => id ?? []), ...added];
      await manager.query(
        `WITH saved AS (SELECT * FROM static_assignments WHERE id = ANY($1)),
           outdated AS (DELETE FROM address_intervals WHERE session_ref IN (SELECT ref FROM saved))
         INSERT INTO address_intervals (session_ref, held_from, shown, device_id, network, during, username)
         SELECT ref, since, since, -realm_id, network, tstzrange(since, until, '[]'), username FROM saved`,
        [ids],
      );
      return added;
    });
  }

  async remove(id: number): Promise<void> {
    await managerOf(this.database).query(
      `WITH removed AS (DELETE FROM static_assignments WHERE id = $1 RETURNING ref)
       DELETE FROM address_intervals WHERE session_ref IN (SELECT ref FROM removed)`,
      [id],
    );
  }

  private async where(tail: (p: Parameters) => string): Promise<Assignment[]> {
    const rows = await run<
      Omit<Assignment, 'since' | 'until'> & { since: Timestamp; until: Timestamp | null }
    >(
      managerOf(this.database),
      (
        p,
      ) => `SELECT id, username, network, realm_id AS "realmId", since, nullif(until, 'infinity') AS until, note
        FROM static_assignments WHERE ${tail(p)}`,
    );
    return rows.map((row) => ({ ...row, since: Number(row.since), until: numberOrNull(row.until) }));
  }
}
