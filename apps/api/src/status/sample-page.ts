import { type ActivityLog, pageOf } from '#libs/database';
import { iso } from '#libs/domain';
import { presentPage } from '../http/paging';
import type { SampleList, SamplePaging } from './status.dto';

/** From every sender, unless `addresses` are given. */
export async function samplePage(
  activity: ActivityLog,
  { limit, cursor }: SamplePaging,
  addresses?: string[],
): Promise<SampleList> {
  const found = await activity.samples(limit + 1, cursor?.tie ?? null, addresses);
  const page = pageOf(found, limit, ({ receivedAt, id }) => ({ at: receivedAt, tie: id }));
  return presentPage(page, ({ id, ...sample }) => ({ ...sample, receivedAt: iso(sample.receivedAt) }));
}
