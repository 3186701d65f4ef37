import type { EntityManager } from 'typeorm';
import { DEFAULT_REALM, type Device, groupBy, realmAt } from '#libs/domain';
import { DeviceRealm, DeviceRow, DeviceSource, Realm } from './entities';

export interface KnownDevice extends Device {
  sources: { address: string; hostname: string }[];
}

const sourceKey = (address: string, hostname: string): string => `${address} ${hostname}`;

/** Every device, as of one moment. */
export class DeviceList {
  private readonly byId: Map<number, KnownDevice>;
  private readonly bySource: Map<string, KnownDevice>;

  private constructor(
    readonly all: readonly KnownDevice[],
    private readonly realmNames: Map<number, string>,
  ) {
    this.byId = new Map(all.map((device) => [device.id, device]));
    this.bySource = new Map(
      all.flatMap((device) =>
        device.sources.map(({ address, hostname }) => [sourceKey(address, hostname), device]),
      ),
    );
  }

  static async load(manager: EntityManager): Promise<DeviceList> {
    const rows = await manager.find(DeviceRow, { order: { id: 'ASC' } });
    const sources = groupBy(await manager.find(DeviceSource), ({ deviceId }) => deviceId);
    const moves = groupBy(
      await manager.find(DeviceRealm, { order: { since: 'ASC' } }),
      ({ deviceId }) => deviceId,
    );
    const devices = rows.map((row) => ({
      ...row,
      sources: (sources.get(row.id) ?? []).map(({ address, hostname }) => ({ address, hostname })),
      realms: (moves.get(row.id) ?? []).map(({ realmId, since }) => ({ realmId, since: Number(since) })),
    }));
    return new DeviceList(devices, new Map((await manager.find(Realm)).map(({ id, name }) => [id, name])));
  }

  withId(id: number): KnownDevice | undefined {
    return this.byId.get(id);
  }

  sendingFrom(address: string, hostname = ''): KnownDevice | undefined {
    return this.bySource.get(sourceKey(address, hostname));
  }

  realmOf(deviceId: number, at: number): number {
    const device = this.withId(deviceId);
    return device ? realmAt(device, at) : DEFAULT_REALM;
  }

  realmName(deviceId: number, at: number): string {
    return this.realmNames.get(this.realmOf(deviceId, at)) ?? 'default';
  }

  /** The name an operator gave it, or else where it sends from. */
  label(deviceId: number): string {
    const device = this.withId(deviceId);
    const [source] = device?.sources ?? [];
    if (!device || !source) return device?.name ?? `device ${deviceId}`;
    return device.name ?? (source.hostname ? `${source.hostname} via ${source.address}` : source.address);
  }
}
