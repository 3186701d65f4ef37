import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import { CustomFormats, DeviceList, managerOf } from '#libs/database';
import { InvalidInput } from '#libs/domain';
import { type CustomFormat, CustomReader, natFormat } from '#libs/nat-formats';
import { found } from '../http/path-id';
import { Refusal } from '../http/refusal';
import type { FormatChanges, NewFormat } from './formats.dto';

/** A line in no known format is tried against them all. */
const MOST_FORMATS = 32;

export class SaveFormat extends Command<CustomFormat> {
  constructor(readonly change: { added: NewFormat } | { name: string; fields: FormatChanges }) {
    super();
  }
}

export class DeleteFormat extends Command<CustomFormat> {
  constructor(readonly name: string) {
    super();
  }
}

function changeable(all: readonly CustomFormat[], name: string): CustomFormat {
  const format = all.find((each) => each.name === name);
  if (!format && natFormat(name)) throw new Refusal(409, 'A built-in format cannot be changed or deleted.');
  return found(format, 'format');
}

function added(all: readonly CustomFormat[], { name, title = name, ...rest }: NewFormat): CustomFormat {
  // `fields` is a route of its own.
  if (name === 'fields' || natFormat(name) || all.some((each) => each.name === name))
    throw new Refusal(409, 'That name is taken.', { field: 'name' });
  if (all.length >= MOST_FORMATS)
    throw new Refusal(409, `There are ${MOST_FORMATS} custom formats already, which is the limit.`);
  return { name, title, ...rest };
}

function changed(before: CustomFormat, fields: FormatChanges): CustomFormat {
  const {
    name = before.name,
    title = before.title,
    sharesPorts = before.sharesPorts,
    rules = before.rules,
  } = fields;
  if (name !== before.name) throw new InvalidInput('name', 'cannot change, since devices are known by it');
  return { name, title, sharesPorts, rules };
}

@CommandHandler(SaveFormat)
export class SaveFormatHandler implements ICommandHandler<SaveFormat> {
  constructor(private readonly formats: CustomFormats) {}

  execute({ change }: SaveFormat): Promise<CustomFormat> {
    return this.formats.exclusively(async (all) => {
      const format =
        'added' in change ? added(all, change.added) : changed(changeable(all, change.name), change.fields);
      // It refuses rules that cannot work, so the correlator never meets one.
      new CustomReader(format);
      await this.formats.save(format);
      return format;
    });
  }
}

@CommandHandler(DeleteFormat)
export class DeleteFormatHandler implements ICommandHandler<DeleteFormat> {
  constructor(
    private readonly database: DataSource,
    private readonly formats: CustomFormats,
  ) {}

  execute({ name }: DeleteFormat): Promise<CustomFormat> {
    return this.formats.exclusively(async (all) => {
      const format = changeable(all, name);
      const devices = await DeviceList.load(managerOf(this.database));
      const user = devices.all.find(
        (device) => device.formatFixed && device.format === name && device.deletedAt === null,
      );
      if (user)
        throw new Refusal(
          409,
          `${devices.label(user.id)} is fixed to this format. Change that device first.`,
        );
      await this.formats.remove(name);
      return format;
    });
  }
}
