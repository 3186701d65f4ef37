import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager } from 'typeorm';
import { type Destination, type DestinationFields, parseNetwork } from '#libs/domain';
import { changing, managerOf } from '../sql/changing';
import { type Columns, run } from '../sql/parameters';
import { lock } from '../sql/transactions';
import { DESTINATION_ROW, type DestinationRow, sqlPorts, toDestination } from './destination-table';
import { loadLabeller } from './load-labeller';

type Given = DestinationFields & { id?: number };

const COLUMNS: Columns<Given> = {
  id: ['integer', ({ id }) => id],
  name: ['text', ({ name }) => name],
  category: ['text', ({ category }) => category],
  networks: ['text', ({ addresses }) => `{${addresses.join()}}`],
  ports: ['int4multirange', ({ ports }) => sqlPorts(ports)],
};

export interface DestinationFilter {
  /** Part of the name or the category, or an address or CIDR that overlaps one of the destination's. */
  text?: string;
  category?: string;
}

@Injectable()
export class Destinations {
  constructor(private readonly database: DataSource) {}

  /** By name. */
  async all(): Promise<readonly Destination[]> {
    return (await loadLabeller(this.manager)).all;
  }

  async withId(id: number): Promise<Destination | undefined> {
    const rows = await this.manager.query<DestinationRow[]>(
      `SELECT ${DESTINATION_ROW} FROM destinations WHERE id = $1`,
      [id],
    );
    return rows.map(toDestination)[0];
  }

  /** By name, from after the name `after`. */
  async list({ text, category }: DestinationFilter, after: string, limit: number): Promise<Destination[]> {
    const rows = await run<DestinationRow>(this.manager, (p) => {
      const lower = (value: string): string => `lower(${p.add(value, 'text')})`;
      const conditions = [
        `lower(name) > ${lower(after)}`,
        category && `lower(category) = ${lower(category)}`,
        text &&
          `(strpos(lower(concat_ws(' ', name, category)), ${lower(text)}) > 0
            OR ${p.add(parseNetwork(text), 'inet')} && ANY(networks))`,
      ];
      return `SELECT ${DESTINATION_ROW} FROM destinations WHERE ${conditions.filter(Boolean).join(' AND ')}
        ORDER BY lower(name) LIMIT ${limit}`;
    });
    return rows.map(toDestination);
  }

  /** Runs a change that depends on what is stored, while no other can be made. */
  exclusively<Result>(change: (all: readonly Destination[]) => Promise<Result>): Promise<Result> {
    return changing(this.database, async (manager) => {
      await lock(manager, 'destinations');
      return change(await this.all());
    });
  }

  /** Replaces those that have an id, and adds the others in their order. */
  async save(destinations: readonly Given[]): Promise<Destination[]> {
    const rows = await run<DestinationRow>(
      this.manager,
      (p) => `WITH given AS (SELECT * FROM ${p.table('given', COLUMNS, destinations)}),
        changed AS (
          UPDATE destinations d SET revision = DEFAULT, name = g.name, category = g.category,
            networks = g.networks::inet[], ports = g.ports
          FROM given g WHERE d.id = g.id RETURNING d.*
        ), added AS (
          INSERT INTO destinations (name, category, networks, ports)
          SELECT name, category, networks::inet[], ports FROM given WHERE id IS NULL RETURNING *
        )
        SELECT ${DESTINATION_ROW} FROM (TABLE changed UNION ALL TABLE added) saved`,
    );
    return rows.map(toDestination);
  }

  async remove(id: number): Promise<void> {
    await this.manager.query('DELETE FROM destinations WHERE id = $1', [id]);
  }

  private get manager(): EntityManager {
    return managerOf(this.database);
  }
}
