import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager } from 'typeorm';
import type { ClockCorrection, DeviceSettings } from '#libs/domain';
import { changing } from '../sql/changing';
import { lock } from '../sql/transactions';
import { DeviceList, type KnownDevice, type Source, sourceLabel } from './device-list';
import { ClockCorrectionRow, DeviceRealm, DeviceRow, DeviceSource, Realm } from './entities';

/** Past this, no device is added by hand, and new host names behind a relay count as the relay itself. */
export const MOST_DEVICES = 10_000;

export interface RealmMove {
  name: string;
  /** 0 for always. */
  since: number;
}

/** What is absent stays as it is. A list replaces the one before. */
export interface DeviceChange extends Partial<DeviceSettings> {
  registered?: boolean;
  /** Null goes back to detecting it. */
  format?: string | null;
  sealedSecret?: string | null;
  sources?: Source[];
  realms?: RealmMove[];
  clockCorrections?: ClockCorrection[];
}

/** Changes devices, inside one transaction that holds their lock. `list` is how they were when it began. */
export class DeviceEditor {
  constructor(
    private readonly manager: EntityManager,
    readonly list: DeviceList,
  ) {}

  /** The permanent id of whatever sends from a source, which is given here if it has none. */
  async idOf({ address, hostname }: Source): Promise<number> {
    const known = this.list.sendingFrom(address, hostname);
    if (known) return known.id;
    // Until it is told otherwise, a device behind a relay is where its relay is.
    const relay = this.list.sendingFrom(address);
    const { id } = await this.manager.save(
      this.manager.create(DeviceRow, { timeZone: relay?.timeZone, clock: relay?.clock }),
    );
    await this.manager.insert(DeviceSource, { address, hostname, deviceId: id });
    for (const { realmId, since } of relay?.realms ?? [])
      await this.manager.insert(DeviceRealm, { deviceId: id, realmId, since: new Date(since) });
    return id;
  }

  async change(
    id: number,
    { sources, realms, clockCorrections, format, ...settings }: DeviceChange,
  ): Promise<void> {
    await this.manager.update(DeviceRow, id, {
      ...settings,
      ...(format !== undefined && { format: format ?? undefined, formatFixed: format !== null }),
      deletedAt: null,
    });
    if (sources) await this.replaceSources(id, sources);
    if (realms) {
      await this.manager.delete(DeviceRealm, { deviceId: id });
      for (const move of realms) await this.moveToRealm(id, move);
    }
    if (clockCorrections) {
      await this.manager.delete(ClockCorrectionRow, { deviceId: id });
      for (const { since, until, ...rest } of clockCorrections) {
        const dates = { since: new Date(since), until: until === null ? null : new Date(until) };
        await this.manager.insert(ClockCorrectionRow, { deviceId: id, ...dates, ...rest });
      }
    }
  }

  /** Creates the realm if it is new. */
  async moveToRealm(deviceId: number, { name, since }: RealmMove): Promise<void> {
    const { manager } = this;
    const realm =
      (await manager.findOneBy(Realm, { name })) ?? (await manager.save(manager.create(Realm, { name })));
    await manager.upsert(DeviceRealm, { deviceId, since: new Date(since), realmId: realm.id }, [
      'deviceId',
      'since',
    ]);
  }

  /** Rule of evidence 11: its id, and all that answers about the past depend on, stay. */
  async delete(id: number): Promise<void> {
    await this.manager.update(DeviceRow, id, {
      registered: false,
      sealedSecret: null,
      deletedAt: new Date(),
    });
  }

  private async replaceSources(deviceId: number, sources: Source[]): Promise<void> {
    await this.manager.delete(DeviceSource, { deviceId });
    for (const given of sources) {
      const owner = this.list.sendingFrom(given.address, given.hostname);
      const source = this.list.asStored(given);
      await this.manager.upsert(DeviceSource, { ...source, deviceId }, ['address', 'hostname']);
      if (owner && owner.id !== deviceId) await this.retireIfSilenced(owner, source);
    }
  }

  /** A device that lost its last source keeps its records, and needs a name for the answers that cite them. */
  private async retireIfSilenced({ id, name }: KnownDevice, lost: Source): Promise<void> {
    if (await this.manager.existsBy(DeviceSource, { deviceId: id })) return;
    await this.manager.update(DeviceRow, id, { name: name ?? sourceLabel(lost) });
    await this.delete(id);
  }
}

@Injectable()
export class DeviceRegistry {
  constructor(private readonly database: DataSource) {}

  /** Joins the caller's change, if there is one. */
  edit<Result>(work: (editor: DeviceEditor) => Promise<Result>): Promise<Result> {
    return changing(this.database, async (manager) => {
      await lock(manager, 'devices');
      return work(new DeviceEditor(manager, await DeviceList.load(manager)));
    });
  }
}
