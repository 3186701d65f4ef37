import type { EntityManager } from 'typeorm';
import { type DeviceList, type HeldNetwork, holdingsAround, spanOfEach, takersBefore } from '#libs/database';
import {
  CLOCK_SLACK,
  type Clocks,
  connectionMapping,
  groupBy,
  hasPublicSide,
  Holders,
  type Holding,
  latestEnd,
  type Mapping,
  SECOND,
  type Surroundings,
} from '#libs/domain';

/** One range for each address, wide enough for every moment asked about it. */
function widened(probes: readonly HeldNetwork[], clocks: Clocks): HeldNetwork[] {
  return spanOfEach(probes).map(({ network, from, to }) => ({
    network,
    ...clocks.stampedSpan({ from: from - CLOCK_SLACK, to: to + CLOCK_SLACK }),
  }));
}

/** The devices and sessions around some addresses and times, as PostgreSQL has them, in true time. */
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
    const { clocks } = devices;
    const holdings = await holdingsAround(manager, devices, widened(probes, clocks));
    return new StoredSurroundings(
      devices,
      holdings.map((holding) => clocks.holding(holding)),
    );
  }

  sharesPorts({ deviceId, habits }: Mapping): boolean {
    return this.devices.withId(deviceId)?.sharesPorts ?? habits?.sharesPorts ?? false;
  }

  goesByArrival(deviceId: number): boolean {
    return this.devices.withId(deviceId)?.clock === 'arrival';
  }

  assumedLifetime({ deviceId, habits }: Mapping): number {
    const device = this.devices.withId(deviceId);
    const logsCloses = device?.logsCloses ?? habits?.logsCloses ?? true;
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
    const { clocks } = this.devices;
    const stampOf = ({ deviceId, timeSource }: Mapping, at: number): number =>
      clocks.stampAt(deviceId, timeSource, at);
    const unknown = mappings
      .filter((mapping) => mapping.ended === null && mapping.kind !== 'block' && mapping.seen.to < moment)
      .filter((mapping) => latestEnd(mapping, [], this) >= moment);
    const takers: Mapping[][] = [];
    for (const [stamped, own] of groupBy(unknown, (mapping) => stampOf(mapping, moment))) {
      const probes = own.map((mapping) => ({
        mapping: { ...mapping, seen: { ...mapping.seen, to: stampOf(mapping, mapping.seen.to) } },
        sharesPorts: this.sharesPorts(mapping),
      }));
      const found = (await takersBefore(manager, probes, stamped)).filter(hasPublicSide);
      takers.push(found.flatMap((record) => clocks.mappings(connectionMapping(record))));
    }
    return takers.flat();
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
