import type { Settings } from '#libs/config';
import { withDatabase } from './with-database';

/** Opening the database is what migrates it. */
export async function migrate(settings: Settings): Promise<void> {
  const [{ count }] = await withDatabase(settings, (database) =>
    database.query<[{ count: string }]>('SELECT count(*) FROM migrations'),
  );
  process.stdout.write(`The database is up to date, with ${count} migrations.\n`);
}
