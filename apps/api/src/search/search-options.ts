import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import { z } from 'zod';
import { DeviceList, loadLabeller } from '#libs/database';
import { uniqueBy } from '#libs/domain';
import { dto } from '../http/dto';

export class SearchOptions extends dto(
  z.object({
    devices: z.array(z.object({ id: z.int(), name: z.string().meta({ example: 'cgn-1' }) })),
    destinations: z.array(z.string()).meta({ example: ['Video streaming'] }),
    categories: z.array(z.string()).meta({ example: ['Entertainment'] }),
  }),
) {}

export class ReadSearchOptions extends Query<SearchOptions> {}

/** Names alone, which search results show anyway: so they need no permission on devices or destinations. */
@QueryHandler(ReadSearchOptions)
export class ReadSearchOptionsHandler implements IQueryHandler<ReadSearchOptions> {
  constructor(private readonly database: DataSource) {}

  async execute(): Promise<SearchOptions> {
    const devices = await DeviceList.load(this.database.manager);
    const { all } = await loadLabeller(this.database.manager);
    const categories = all.flatMap(({ category }) => category ?? []);
    return {
      devices: devices.all.map(({ id }) => ({ id, name: devices.label(id) })),
      destinations: all.map(({ name }) => name),
      categories: uniqueBy(categories, (each) => each.toLowerCase()).sort((a, b) => a.localeCompare(b, 'en')),
    };
  }
}
