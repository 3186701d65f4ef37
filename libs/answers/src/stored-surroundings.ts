import type { EntityManager } from 'typeorm';
import { type DeviceList, holdingsAround, type HeldNetwork, takersBefore } from '#libs/database';
import {
  CLOCK_SLACK,
  connectionMapping,
  groupBy,
  hasPublicSide,
  Holders,
  type Holding,
  latestEnd,
  type Mapping,
  SECOND,
  spanning,
  type Surroundings,
} from '#libs/domain';
import { natFormat } from '#libs/nat-formats';

/** One range for each address, wide enough for every moment asked about it. */
function widened(probes: readonly HeldNetwork[]): HeldNetwork[] {
  return [...groupBy(probes, ({ network }) => network)].map(([network, ranges]) => {
    const { from, to } = spanning(ranges);
    return { network, from: from - CLOCK_SLACK, to: to + CLOCK_SLACK };
  });
}

/** The devices and sessions around some addresses and times, as PostgreSQL has them. */
export class StoredSurroundings implements Surroundings {
  private readonly nasIds: number[];
  private readonly byNases = new Map<string, Holders>();

  private constructor(
    private readonly devices: DeviceList,
    private readonly holdings: Holding[],
  ) {
    this.nasIds = [...new Set(holdings.map(({ session }) => session.deviceId))];
  }

  static async load(
    manager: EntityManager,
    devices: DeviceList,
    probes: readonly HeldNetwork[],
  ): Promise<StoredSurroundings> {
    return new StoredSurroundings(devices, await holdingsAround(manager, devices, widened(probes)));
  }

  sharesPorts(deviceId: number): boolean {
    const device = this.devices.withId(deviceId);
    return device?.sharesPorts ?? natFormat(device?.format ?? null)?.sharesPorts ?? false;
  }

  goesByArrival(deviceId: number): boolean {
    return this.devices.withId(deviceId)?.clock === 'arrival';
  }

  assumedLifetime(deviceId: number): number {
    const device = this.devices.withId(deviceId);
    const logsCloses = device?.logsCloses ?? natFormat(device?.format ?? null)?.logsCloses ?? true;
    return device && !logsCloses ? device.assumedLifetimeSeconds * SECOND : Infinity;
  }

  holdersBehind(deviceId: number, at: number): Holders {
    const realm = this.devices.realmOf(deviceId, at);
    return this.holdersAt(this.nasIds.filter((id) => this.devices.realmOf(id, at) === realm));
  }

  /** For public addresses, which belong to no one realm. */
  holdersAnywhere(): Holders {
    return this.holdersAt(this.nasIds);
  }

  /** Records that took the ports of these mappings before a moment, for those that nothing else had ended. */
  async takers(manager: EntityManager, mappings: readonly Mapping[], moment: number): Promise<Mapping[]> {
    const unknown = mappings
      .filter((mapping) => mapping.ended === null && mapping.kind !== 'block' && mapping.seen.to < moment)
      .filter((mapping) => latestEnd(mapping, [], this) >= moment)
      .map((mapping) => ({ mapping, sharesPorts: this.sharesPorts(mapping.deviceId) }));
    return (await takersBefore(manager, unknown, moment)).filter(hasPublicSide).map(connectionMapping);
  }

  private holdersAt(nasIds: number[]): Holders {
    let holders = this.byNases.get(nasIds.join());
    if (!holders) {
      holders = new Holders(this.holdings.filter(({ session }) => nasIds.includes(session.deviceId)));
      this.byNases.set(nasIds.join(), holders);
    }
    return holders;
  }
}
