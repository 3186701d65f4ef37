import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import type { DeviceSettings } from '#libs/domain';
import { log } from '#libs/telemetry';
import { changing, managerOf } from '../sql/changing';
import { Recent } from '../sql/recent';
import { lock } from '../sql/transactions';
import { DeviceList, type KnownDevice } from './device-list';
import { DeviceRegistry, MOST_DEVICES } from './device-registry';
import { DeviceRow } from './entities';

@Injectable()
export class Devices {
  private readonly list = new Recent('list of devices', () => DeviceList.snapshot(this.database));

  constructor(private readonly database: DataSource) {}

  recent(): Promise<DeviceList> {
    return this.list.get();
  }

  current(): Promise<DeviceList> {
    return this.list.refresh();
  }

  /** Never stale, and read through the caller's change if there is one. */
  inChange(): Promise<DeviceList> {
    return DeviceList.load(managerOf(this.database));
  }

  /** The device behind a source, which gets its permanent id here at first sight. */
  async identify(address: string, hostname = ''): Promise<KnownDevice> {
    const list = await this.recent();
    const known = list.sendingFrom(address, hostname);
    if (known) return known;
    const relay = list.sendingFrom(address);
    if (relay && list.all.length >= MOST_DEVICES) return relay;
    await new DeviceRegistry(this.database).edit(async (editor) => {
      if (editor.list.sendingFrom(address, hostname)) return;
      const device = await editor.idOf({ address, hostname });
      log.info({ device, address, hostname: hostname || undefined }, 'New device');
    });
    await this.current();
    return this.identify(address, hostname);
  }

  /** A format given here is a detected one, and yields to one that an operator fixed. */
  async update(
    id: number,
    { format, ...settings }: Partial<DeviceSettings & { format: string }>,
  ): Promise<void> {
    await changing(this.database, async (manager) => {
      await lock(manager, 'devices');
      if (Object.keys(settings).length > 0) await manager.update(DeviceRow, id, settings);
      if (format !== undefined) await manager.update(DeviceRow, { id, formatFixed: false }, { format });
    });
    this.list.expire();
  }

  /** Puts a device in a realm from a moment on, and creates the realm if it is new. */
  async moveToRealm(deviceId: number, name: string, since: number): Promise<void> {
    await new DeviceRegistry(this.database).edit((editor) => editor.moveToRealm(deviceId, { name, since }));
    this.list.expire();
  }
}
