import type { DataSource, EntityManager } from 'typeorm';
import {
  type ClockCorrection,
  Clocks,
  compareText,
  DEFAULT_REALM,
  type Device,
  groupBy,
  InvalidInput,
  isStated,
  realmAt,
  SECOND,
} from '#libs/domain';
import { numberOrNull } from '../sql/parameters';
import { ClockCorrectionRow, DeviceRealm, DeviceRow, DeviceSource, Realm } from './entities';

export interface Source {
  address: string;
  /** Empty, except behind a relay. */
  hostname: string;
}

export interface KnownDevice extends Device, Pick<DeviceRow, 'registered' | 'deletedAt' | 'sealedSecret'> {
  sources: Source[];
  /** Earliest first. */
  clockCorrections: ClockCorrection[];
}

export const sourceLabel = ({ address, hostname }: Source): string =>
  hostname ? `${hostname} via ${address}` : address;

/** What a busy device sends before the agents learn of its deletion must not bring it back. */
const AGENTS_FOLLOW_WITHIN = 10 * SECOND;

/** A deleted device that is still accepted, through HB_SOURCES or its relay, shows again when it next sends. */
export const isListed = ({ id, deletedAt }: KnownDevice, lastSeen: ReadonlyMap<number, number>): boolean =>
  deletedAt === null || (lastSeen.get(id) ?? 0) > Number(deletedAt) + AGENTS_FOLLOW_WITHIN;

const sourceKey = (address: string, hostname: string): string => `${address} ${hostname}`;

/** Every device, as of one moment. */
export class DeviceList {
  /** A revision is random, so it cannot be mistaken for another database's, or for one that was rolled back. */
  private static last?: { revision: string | undefined; list: DeviceList };

  readonly clocks: Clocks;
  private readonly byId: Map<number, KnownDevice>;
  private readonly bySource: Map<string, { source: Source; device: KnownDevice }>;

  private constructor(
    readonly all: readonly KnownDevice[],
    private readonly realmNames: Map<number, string>,
  ) {
    this.clocks = new Clocks(all);
    this.byId = new Map(all.map((device) => [device.id, device]));
    const entries = all.flatMap((device) =>
      device.sources.map(
        (source) => [sourceKey(source.address, source.hostname), { source, device }] as const,
      ),
    );
    // Case does not matter, except between two devices that were stored apart by it.
    this.bySource = new Map([
      ...entries.map(([key, entry]) => [key.toLowerCase(), entry] as const),
      ...entries,
    ]);
  }

  /** Never stale, and one small query unless a device has changed since the last call. */
  static async load(manager: EntityManager): Promise<DeviceList> {
    const [row] = await manager.query<{ revision: string }[]>('SELECT revision FROM device_revision');
    if (row && DeviceList.last?.revision === row.revision) return DeviceList.last.list;
    const list = await DeviceList.read(manager);
    DeviceList.last = { revision: row?.revision, list };
    return list;
  }

  /** For a caller with no transaction, which must not see half of a change. */
  static snapshot(database: DataSource): Promise<DeviceList> {
    return database.transaction('REPEATABLE READ', (manager) => DeviceList.load(manager));
  }

  private static async read(manager: EntityManager): Promise<DeviceList> {
    const byDevice = <Row extends { deviceId: number }>(rows: Row[]): Map<number, Row[]> =>
      groupBy(rows, ({ deviceId }) => deviceId);
    const rows = await manager.find(DeviceRow, { order: { id: 'ASC' } });
    const sources = byDevice(
      await manager.find(DeviceSource, { order: { address: 'ASC', hostname: 'ASC' } }),
    );
    const moves = byDevice(await manager.find(DeviceRealm, { order: { since: 'ASC' } }));
    const corrections = byDevice(await manager.find(ClockCorrectionRow, { order: { since: 'ASC' } }));
    const devices = rows.map((row) => ({
      ...row,
      sources: (sources.get(row.id) ?? []).map(({ address, hostname }) => ({ address, hostname })),
      realms: (moves.get(row.id) ?? []).map(({ realmId, since }) => ({ realmId, since: Number(since) })),
      clockCorrections: (corrections.get(row.id) ?? []).map(({ since, until, offsetSeconds, note }) => ({
        since: Number(since),
        until: numberOrNull(until),
        offsetSeconds,
        note,
      })),
    }));
    return new DeviceList(devices, new Map((await manager.find(Realm)).map(({ id, name }) => [id, name])));
  }

  withId(id: number): KnownDevice | undefined {
    return this.byId.get(id);
  }

  sendingFrom(address: string, hostname = ''): KnownDevice | undefined {
    return this.entryOf({ address, hostname })?.device;
  }

  /** A source in the spelling it is already known by, if it is. */
  asStored(source: Source): Source {
    return this.entryOf(source)?.source ?? source;
  }

  realms(): string[] {
    return [...this.realmNames.values()].sort(compareText);
  }

  /** A misspelt name is refused, since what was filed under it would name nobody. */
  realmNamed(name: string): number {
    const named = [...this.realmNames].filter(([, each]) => each.toLowerCase() === name.toLowerCase());
    const [id] = named.find(([, each]) => each === name) ?? named[0] ?? [];
    if (id === undefined)
      throw new InvalidInput('realm', `must be one of ${this.realms().slice(0, 20).join(', ')}`);
    return id;
  }

  nameOfRealm(id: number): string {
    return this.realmNames.get(id) ?? 'default';
  }

  realmOf(deviceId: number, at: number): number {
    if (isStated({ deviceId })) return -deviceId;
    const device = this.withId(deviceId);
    return device ? realmAt(device, at) : DEFAULT_REALM;
  }

  realmName(deviceId: number, at: number): string {
    return this.nameOfRealm(this.realmOf(deviceId, at));
  }

  /** The name an operator gave it, or else where it sends from. */
  label(deviceId: number): string {
    const device = this.withId(deviceId);
    const [source] = device?.sources ?? [];
    return device?.name ?? (source ? sourceLabel(source) : `device ${deviceId}`);
  }

  private entryOf({ address, hostname }: Source): { source: Source; device: KnownDevice } | undefined {
    const key = sourceKey(address, hostname);
    return this.bySource.get(key) ?? this.bySource.get(key.toLowerCase());
  }
}
