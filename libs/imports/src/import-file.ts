import { setImmediate as letOthersRun } from 'node:timers/promises';
import { InvalidInput } from '#libs/domain';
import { type FileHints, openTable, type Table, type TableRow, type TableShape } from '#libs/spreadsheets';

export const MOST_REPORTED = 200;
export const IMPORT_ACTIONS = ['create', 'update', 'unchanged'] as const;
const ROWS_IN_A_TURN = 500;

export interface ImportOptions {
  dryRun: boolean;
  skipBadRows: boolean;
}

export interface RowError {
  row: number;
  message: string;
}

/** What an import does with one entry. An entry with an id replaces a stored one. */
export interface Step<Entry> {
  action: (typeof IMPORT_ACTIONS)[number];
  next: Entry & { id?: number };
}

export interface ImportOutcome<Shown> {
  dryRun: boolean;
  rows: number;
  created: number;
  updated: number;
  unchanged: number;
  badRows: number;
  errors: RowError[];
  preview: (Shown & Pick<Step<unknown>, 'action'>)[];
  notes: string[];
}

export class BadRows extends Error {
  constructor(count: number, rows: number, first: RowError) {
    super(`Nothing was imported. Bad rows: ${count} of ${rows}. Row ${first.row}: ${first.message}`);
  }
}

/** A list that an operator hands in: its rows, what is wrong with them, and the rule that one bad row refuses all. */
export class ImportFile<Key extends string> {
  /** What was assumed or left out. */
  readonly notes: string[];
  private readonly errors = new Map<number, string>();

  private constructor(
    readonly table: Table<Key>,
    readonly rows: TableRow<Key>[],
  ) {
    const unused = table.headers.filter((header, at) => header && !Object.values(table.places).includes(at));
    this.notes = [...table.notes];
    if (unused.length > 0)
      this.notes.push(`These columns were not read: ${unused.join(', ').slice(0, 500)}.`);
  }

  static async open<Key extends string>(
    bytes: Buffer,
    shape: TableShape<Key>,
    { sheet, encoding }: FileHints,
  ): Promise<ImportFile<Key>> {
    const table = await openTable(bytes, shape, { sheet, encoding });
    const rows: TableRow<Key>[] = [];
    for await (const row of table.rows()) rows.push(row);
    if (rows.length === 0) throw new InvalidInput('file', 'has no rows below its header');
    return new ImportFile(table, rows);
  }

  has(column: Key): boolean {
    return this.table.places[column] !== undefined;
  }

  /** An InvalidInput from `read` rejects its row, unless it is about the `file`. */
  async each(read: (row: TableRow<Key>) => void): Promise<void> {
    for (const [index, row] of this.rows.entries()) {
      try {
        if (row.problem === null) read(row);
        else this.reject(row.number, row.problem);
      } catch (error) {
        if (!(error instanceof InvalidInput) || error.field === 'file') throw error;
        this.reject(row.number, `${error.message}.`);
      }
      if (index % ROWS_IN_A_TURN === 0) await letOthersRun();
    }
  }

  /** A row keeps the first reason that it is given. */
  reject(row: number, message: string): void {
    if (!this.errors.has(row)) this.errors.set(row, message);
  }

  isRejected(row: number): boolean {
    return this.errors.has(row);
  }

  /** Saves what the steps change, unless this is a dry run or bad rows forbid it. */
  async apply<Entry, Shown>(
    steps: Step<Entry>[],
    { dryRun, skipBadRows }: ImportOptions,
    {
      save,
      show,
    }: { save: (changed: Step<Entry>['next'][]) => Promise<unknown>; show: (entry: Entry) => Shown },
  ): Promise<ImportOutcome<Shown>> {
    const errors = [...this.errors].map(([row, message]) => ({ row, message })).sort((a, b) => a.row - b.row);
    if (errors[0] && !dryRun && !skipBadRows) throw new BadRows(errors.length, this.rows.length, errors[0]);
    const changed = steps.filter(({ action }) => action !== 'unchanged');
    if (!dryRun) await save(changed.map(({ next }) => next));
    const created = changed.filter(({ action }) => action === 'create').length;
    return {
      dryRun,
      rows: this.rows.length,
      created,
      updated: changed.length - created,
      unchanged: steps.length - changed.length,
      badRows: errors.length,
      errors: errors.slice(0, MOST_REPORTED),
      preview: steps.slice(0, MOST_REPORTED).map(({ action, next }) => ({ action, ...show(next) })),
      notes: this.notes,
    };
  }
}
