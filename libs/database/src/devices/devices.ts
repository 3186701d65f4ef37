import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { type DeviceSettings, messageOf, SECOND } from '#libs/domain';
import { log, warnOccasionally } from '#libs/telemetry';
import { lock } from '../sql/transactions';
import { DeviceList, type KnownDevice } from './device-list';
import { DeviceRealm, DeviceRow, DeviceSource, Realm } from './entities';

const REFRESH_AFTER = SECOND;
/** Past this, new host names behind a relay count as the relay itself. */
export const MOST_DEVICES = 10_000;

@Injectable()
export class Devices {
  private list?: DeviceList;
  private loadedAt = 0;

  constructor(private readonly database: DataSource) {}

  /** At most a second old. While PostgreSQL is away the last list serves, so that correlation goes on. */
  async recent(): Promise<DeviceList> {
    if (this.list && Date.now() - this.loadedAt < REFRESH_AFTER) return this.list;
    try {
      return await this.current();
    } catch (error) {
      if (!this.list) throw error;
      warnOccasionally('devices', `Cannot refresh the list of devices: ${messageOf(error)}`);
      this.loadedAt = Date.now() + 10 * SECOND;
      return this.list;
    }
  }

  async current(): Promise<DeviceList> {
    this.list = await this.database.transaction('REPEATABLE READ', (manager) => DeviceList.load(manager));
    this.loadedAt = Date.now();
    return this.list;
  }

  /** The device behind a source, which gets its permanent id here at first sight. */
  async identify(address: string, hostname = ''): Promise<KnownDevice> {
    const list = await this.recent();
    const known = list.sendingFrom(address, hostname);
    if (known) return known;
    const relay = list.sendingFrom(address);
    if (relay && list.all.length >= MOST_DEVICES) return relay;
    await this.database.transaction(async (manager) => {
      await lock(manager, 'devices');
      if (await manager.existsBy(DeviceSource, { address, hostname })) return;
      // Until it is told otherwise, a device behind a relay is where its relay is.
      const row = await manager.save(
        manager.create(DeviceRow, { timeZone: relay?.timeZone, clock: relay?.clock }),
      );
      await manager.insert(DeviceSource, { address, hostname, deviceId: row.id });
      for (const { realmId, since } of relay?.realms ?? []) {
        await manager.insert(DeviceRealm, { deviceId: row.id, realmId, since: new Date(since) });
      }
      log.info({ device: row.id, address, hostname: hostname || undefined }, 'New device');
    });
    await this.current();
    return this.identify(address, hostname);
  }

  async update(id: number, changes: Partial<DeviceSettings & { format: string }>): Promise<void> {
    if (Object.keys(changes).length > 0) await this.database.manager.update(DeviceRow, id, changes);
    this.loadedAt = 0;
  }

  /** Puts a device in a realm from a moment on, and creates the realm if it is new. */
  async moveToRealm(deviceId: number, name: string, since: number): Promise<void> {
    await this.database.transaction(async (manager) => {
      await lock(manager, 'devices');
      const realm =
        (await manager.findOneBy(Realm, { name })) ?? (await manager.save(manager.create(Realm, { name })));
      await manager.upsert(DeviceRealm, { deviceId, since: new Date(since), realmId: realm.id }, [
        'deviceId',
        'since',
      ]);
    });
    this.loadedAt = 0;
  }
}
