import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { changing, managerOf } from '../sql/changing';
import { type Columns, replaceOrAdd } from '../sql/parameters';
import { lock } from '../sql/transactions';

export interface LayoutColumn {
  header: string;
  /** Null for a column that a form asks for and we hold no data for. */
  field: string | null;
  /** In place of the layout's. */
  dateFormat: string | null;
}

/** The columns of an export as somebody else's form prescribes them. */
export interface ExportLayout {
  id: number;
  name: string;
  kind: string;
  columns: LayoutColumn[];
  dateFormat: string;
  timeZone: string | null;
  /** Nobody has compared it with the form that it is meant to match. */
  unconfirmed: boolean;
  note: string | null;
}

export type ExportLayoutFields = Omit<ExportLayout, 'id'>;

const COLUMNS: Columns<ExportLayoutFields & { id?: number }> = {
  name: ['text', (each) => each.name],
  kind: ['text', (each) => each.kind],
  columns: ['json', (each) => JSON.stringify(each.columns)],
  date_format: ['text', (each) => each.dateFormat],
  time_zone: ['text', (each) => each.timeZone],
  unconfirmed: ['boolean', (each) => each.unconfirmed],
  note: ['text', (each) => each.note],
};

@Injectable()
export class ExportLayouts {
  constructor(private readonly database: DataSource) {}

  /** By name. */
  all(): Promise<ExportLayout[]> {
    return managerOf(this.database).query(
      `SELECT id, name, kind, columns, date_format AS "dateFormat", time_zone AS "timeZone", unconfirmed, note
       FROM export_layouts ORDER BY lower(name)`,
    );
  }

  async withId(id: number): Promise<ExportLayout | undefined> {
    return (await this.all()).find((layout) => layout.id === id);
  }

  /** Runs a change that depends on what is stored. */
  exclusively<Result>(change: (all: ExportLayout[]) => Promise<Result>): Promise<Result> {
    return changing(this.database, async (manager) => {
      await lock(manager, 'exportLayouts');
      return change(await this.all());
    });
  }

  /** Replaces the one with its id, or without an id adds one. */
  async save(layout: ExportLayoutFields & { id?: number }): Promise<ExportLayout> {
    const [added = 0] = await replaceOrAdd(managerOf(this.database), 'export_layouts', COLUMNS, [layout]);
    return { id: added, ...layout };
  }

  async remove(id: number): Promise<void> {
    await managerOf(this.database).query('DELETE FROM export_layouts WHERE id = $1', [id]);
  }
}
