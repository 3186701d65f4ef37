import type { DataSource } from 'typeorm';
import { serverUrl, type Settings } from '#libs/config';
import { openDatabase } from '#libs/database';

export async function withDatabase<Result>(
  settings: Settings,
  work: (database: DataSource) => Promise<Result>,
): Promise<Result> {
  const database = await openDatabase(serverUrl(settings, 'DATABASE_URL'), 'cli');
  return work(database).finally(() => database.destroy());
}
