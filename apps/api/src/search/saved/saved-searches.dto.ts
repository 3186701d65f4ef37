import { z } from 'zod';
import type { SavedSearch } from '#libs/database';
import { DAY, readLabel, SECOND } from '#libs/domain';
import { dto } from '../../http/dto';
import { listOf } from '../../http/paging';
import { instant, readBy } from '../../http/validation';

const LONGEST_RANGE = (3660 * DAY) / SECOND;
const FILTER = {
  description: 'The query parameters of that search, without paging. from and to, unless lastSeconds is set.',
  example: { username: 'amber', destinationPort: '443' },
};

const fields = {
  name: readBy(readLabel).meta({ description: "Unique among one's own.", example: 'Amber on the web' }),
  kind: z.enum(['connections', 'sessions']),
  filter: z.record(z.string(), z.union([z.string(), z.number()]).transform(String)).meta(FILTER),
  lastSeconds: z
    .int()
    .min(1)
    .max(LONGEST_RANGE)
    .nullable()
    .meta({ description: 'The range, as so many seconds up to when it is run.', example: 86_400 }),
};

export class NewSavedSearch extends dto(
  z.strictObject({ ...fields, lastSeconds: fields.lastSeconds.default(null) }),
) {}
export class SavedSearchChanges extends dto(z.strictObject(fields).partial()) {}

const saved = z.object({
  ...fields,
  id: z.int(),
  name: z.string(),
  filter: z.record(z.string(), z.string()).meta(FILTER),
  updatedAt: instant,
});

export class SavedSearchItem extends dto(saved) {}
export class SavedSearchList extends dto(listOf(saved)) {}

export const presentSavedSearch = ({ updatedAt, ...search }: SavedSearch): SavedSearchItem => ({
  ...search,
  updatedAt: updatedAt.toISOString(),
});
