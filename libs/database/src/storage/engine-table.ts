import { engineType, literal } from '#libs/archive';
import { type Columns, sqlTime } from '../sql/parameters';

/** Rows as a table for DuckDB, as `Parameters.table` gives them to PostgreSQL. */
export function engineTable<Row>(columns: Columns<Row>, rows: readonly Row[]): string {
  const entries = Object.entries(columns);
  const shape = Object.fromEntries(entries.map(([name, [type]]) => [name, engineType(type)]));
  const values = rows.map((row) =>
    Object.fromEntries(
      entries.map(([name, [type, value]]) => [
        name,
        type === 'timestamptz' ? sqlTime(value(row) as number | null) : value(row),
      ]),
    ),
  );
  return `(SELECT unnest(from_json(${literal(JSON.stringify(values))}, ${literal(JSON.stringify([shape]))}), recursive := true))`;
}
