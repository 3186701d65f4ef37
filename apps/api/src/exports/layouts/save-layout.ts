import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { type ExportLayout, type ExportLayoutFields, ExportLayouts } from '#libs/database';
import { InvalidInput } from '#libs/domain';
import { found } from '../../http/path-id';
import { Refusal } from '../../http/refusal';
import { MOST_LAYOUTS } from '../limits';
import { fieldsOf } from './fields';

export class SaveLayout extends Command<ExportLayout> {
  constructor(
    readonly change:
      { id: number; fields: Partial<ExportLayoutFields> } | { id?: never; fields: ExportLayoutFields },
  ) {
    super();
  }
}

function checkColumns({ kind, columns }: ExportLayoutFields): void {
  const fields = fieldsOf(kind);
  for (const [index, { field, dateFormat }] of columns.entries()) {
    const source = fields.find(({ name }) => name === field);
    if (field !== null && !source)
      throw new InvalidInput(
        `columns.${index}.field`,
        `must be one of ${fields.map(({ name }) => name).join(', ')}`,
      );
    if (dateFormat !== null && !source?.isTime)
      throw new InvalidInput(`columns.${index}.dateFormat`, 'is only for a column that holds a time');
  }
}

@CommandHandler(SaveLayout)
export class SaveLayoutHandler implements ICommandHandler<SaveLayout> {
  constructor(private readonly layouts: ExportLayouts) {}

  execute({ change }: SaveLayout): Promise<ExportLayout> {
    return this.layouts.exclusively((all) => {
      const stored = all.find(({ id }) => id === change.id);
      const next = change.id === undefined ? change.fields : { ...found(stored, 'layout'), ...change.fields };
      checkColumns(next);
      const others = all.filter((each) => each !== stored);
      if (others.some(({ name }) => name.toLowerCase() === next.name.toLowerCase()))
        throw new Refusal(409, `A layout is already named ${next.name}.`, { field: 'name' });
      if (others.length >= MOST_LAYOUTS)
        throw new Refusal(422, `There are ${MOST_LAYOUTS} layouts already. Delete one.`);
      return this.layouts.save(next);
    });
  }
}
