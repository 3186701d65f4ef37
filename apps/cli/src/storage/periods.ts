import type { Settings } from '#libs/config';
import { AuditTrail } from '#libs/database';
import type { PeriodAction, StoragePeriod } from '#libs/domain';
import { type ListedPeriod, listPeriods, Maintainer, runNow } from '#libs/maintenance';
import { operator } from '../admin/operator';
import { textTable } from '../admin/text-table';
import { withDatabase } from '../admin/with-database';
import { size } from './sizes';

/** The maintenance app gets the first chance, so that the archive's files have one owner. */
const LEAVE_TO_APP_MS = 1500;

const notesOf = ({ place, hasPartition, keptFor, problem }: ListedPeriod): string =>
  [place !== 'hot' && hasPartition && 'has late records', keptFor !== null && 'held records only', problem]
    .filter(Boolean)
    .join('; ');

export async function list(settings: Settings): Promise<void> {
  const periods = await withDatabase(settings, async (database) => [
    ...(await listPeriods(database, 'connections')),
    ...(await listPeriods(database, 'sessions')),
  ]);
  const rows = periods.map((each) => [
    each.period.kind,
    each.period.name,
    each.place,
    each.rows.toLocaleString('en'),
    size(each.databaseBytes + each.archiveBytes),
    String(each.volumeId ?? '-'),
    notesOf(each),
  ]);
  process.stdout.write(textTable([['KIND', 'PERIOD', 'PLACE', 'ROWS', 'SIZE', 'VOLUME', 'NOTES'], ...rows]));
}

export function act(
  settings: Settings,
  action: PeriodAction,
  periods: StoragePeriod[],
  dryRun: boolean,
): Promise<void> {
  return withDatabase(settings, async (database) => {
    for (const { kind, name } of periods) {
      const actor = operator();
      const event = {
        action: kind === 'connections' ? 'storage.day' : 'storage.year',
        target: name,
        parameters: { action, dryRun },
      };
      await new AuditTrail(database).append(actor, event);
      await runNow(
        new Maintainer(database, settings),
        { action, period: name, dryRun, requestedBy: actor.username },
        LEAVE_TO_APP_MS,
      );
    }
  });
}
