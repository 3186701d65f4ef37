import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import { Vault } from '#libs/config';
import {
  CustomFormats,
  type DeviceChange,
  type DeviceList,
  DeviceRegistry,
  isListed,
  type KnownDevice,
  lastSeenTimes,
  managerOf,
  MOST_DEVICES,
  type RealmMove,
  type Source,
  sourceLabel,
} from '#libs/database';
import { type ClockCorrection, InvalidInput, uniqueBy } from '#libs/domain';
import { NAT_FORMATS } from '#libs/nat-formats';
import { found } from '../http/path-id';
import { Refusal } from '../http/refusal';
import type { DeviceUpdate } from './device-input.dto';

/** Registers a device, if `id` is null, or changes one. Gives its id. */
export class SaveDevice extends Command<number> {
  constructor(
    readonly id: number | null,
    readonly given: DeviceUpdate,
  ) {
    super();
  }
}

export class DeleteDevice extends Command<void> {
  constructor(readonly id: number) {
    super();
  }
}

async function listedDevice(database: DataSource, list: DeviceList, id: number): Promise<KnownDevice> {
  const device = list.withId(id);
  return found(device && isListed(device, await lastSeenTimes(managerOf(database))) && device, 'device');
}

function readSources(given: NonNullable<DeviceUpdate['sources']>, list: DeviceList, id?: number): Source[] {
  const sources = given.map(({ address, hostname }) => ({ address, hostname: hostname ?? '' }));
  for (const [index, source] of sources.entries()) {
    const owner = list.sendingFrom(source.address, source.hostname);
    if (owner && owner.id === id) continue;
    if (source.hostname !== '' && !list.sendingFrom(source.address)?.relay)
      throw new InvalidInput(`sources.${index}.hostname`, `needs ${source.address} to be a relay first`);
    if (owner?.registered) {
      const detail = `${sourceLabel(source)} is already registered, as device ${owner.id} (${list.label(owner.id)}).`;
      throw new Refusal(409, detail, { field: `sources.${index}.address` });
    }
  }
  return uniqueBy(sources, (source) => sourceLabel(source).toLowerCase());
}

function readRealms({ realm, realms }: DeviceUpdate, before?: KnownDevice): RealmMove[] | undefined {
  if (realm !== undefined) {
    if (realms) throw new InvalidInput('realm', 'cannot go with realms');
    if (before?.realms.some(({ since }) => since > 0))
      throw new InvalidInput('realm', 'would erase the dates on which this device moved: give realms');
    return [{ name: realm, since: 0 }];
  }
  const moves = realms?.map(({ name, since }) => ({ name, since: since ?? 0 }));
  if (moves && uniqueBy(moves, ({ since }) => String(since)).length < moves.length)
    throw new InvalidInput('realms', 'must not have two entries with the same since');
  return moves;
}

function readCorrections(given: NonNullable<DeviceUpdate['clockCorrections']>): ClockCorrection[] {
  const corrections = given.map(({ until = null, note = '', ...rest }) => ({ ...rest, until, note }));
  for (const [index, { since, until }] of corrections.entries()) {
    if (until !== null && until <= since)
      throw new InvalidInput(`clockCorrections.${index}.until`, 'must be after since');
    const overlaps = (other: ClockCorrection): boolean =>
      other.since < (until ?? Infinity) && since < (other.until ?? Infinity);
    if (corrections.slice(0, index).some(overlaps))
      throw new InvalidInput(`clockCorrections.${index}.since`, 'overlaps the dates of another correction');
  }
  return corrections;
}

@CommandHandler(SaveDevice)
export class SaveDeviceHandler implements ICommandHandler<SaveDevice> {
  constructor(
    private readonly database: DataSource,
    private readonly registry: DeviceRegistry,
    private readonly vault: Vault,
    private readonly formats: CustomFormats,
  ) {}

  execute({ id, given }: SaveDevice): Promise<number> {
    return this.registry.edit(async (editor) => {
      const { list } = editor;
      const edited = id === null ? undefined : await listedDevice(this.database, list, id);
      if (typeof given.format === 'string') await this.checkFormat(given.format);
      const sources = given.sources && readSources(given.sources, list, edited?.id);
      // Rule of evidence 11: registering adopts the id that its first known source was given at first sight.
      const before =
        edited ?? sources?.flatMap(({ address, hostname }) => list.sendingFrom(address, hostname) ?? [])[0];
      const change = { ...this.read(given, before), sources, ...(id === null && { registered: true }) };
      if (!before && list.all.length >= MOST_DEVICES)
        throw new Refusal(409, `There are ${MOST_DEVICES} devices already, which is the limit.`);
      const deviceId = before?.id ?? (await editor.idOf(found(sources?.[0], 'source')));
      await editor.change(deviceId, change);
      return deviceId;
    });
  }

  private async checkFormat(format: string): Promise<void> {
    const names = [...NAT_FORMATS, ...(await this.formats.all())].map(({ name }) => name);
    if (!names.includes(format)) throw new InvalidInput('format', `must be one of ${names.join(', ')}`);
  }

  private read(given: DeviceUpdate, before?: KnownDevice): DeviceChange {
    const { realm, realms, sources, radiusSecret, clockCorrections, ...settings } = given;
    const corrections = clockCorrections && readCorrections(clockCorrections);
    // A session does not tell which of its times are arrivals, so those would be shifted too.
    const lasting = (corrections ?? before?.clockCorrections)?.some(
      ({ until }) => (until ?? Infinity) > Date.now(),
    );
    if (lasting && (given.clock ?? before?.clock) === 'arrival')
      throw new InvalidInput('clockCorrections', 'must have ended on a device that goes by arrival time');
    return {
      ...settings,
      realms: readRealms(given, before),
      clockCorrections: corrections,
      sealedSecret: radiusSecret && this.vault.seal(radiusSecret),
    };
  }
}

@CommandHandler(DeleteDevice)
export class DeleteDeviceHandler implements ICommandHandler<DeleteDevice> {
  constructor(
    private readonly database: DataSource,
    private readonly registry: DeviceRegistry,
  ) {}

  execute({ id }: DeleteDevice): Promise<void> {
    return this.registry.edit(async (editor) => {
      await listedDevice(this.database, editor.list, id);
      await editor.delete(id);
    });
  }
}
