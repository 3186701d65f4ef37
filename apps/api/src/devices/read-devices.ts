import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager } from 'typeorm';
import {
  clockOffsets,
  DeviceList,
  isListed,
  type KnownDevice,
  lastSeenTimes,
  managerOf,
  type Page,
  pageOf,
  type Position,
  trafficOf,
} from '#libs/database';
import { iso, isoOrNull, SECOND } from '#libs/domain';
import { positionOfId } from '../http/paging';
import { found } from '../http/path-id';
import type { Device } from './devices.dto';

/** Fields are named one by one, so that the sealed secret cannot slip out. */
async function present(manager: EntityManager, list: DeviceList, devices: KnownDevice[]): Promise<Device[]> {
  const now = Date.now();
  const ids = devices.map(({ id }) => id);
  const traffic = await trafficOf(manager, ids, now);
  const offsets = await clockOffsets(manager, ids, now);
  return devices.map((device) => {
    const { id } = device;
    const { channels, lastSeen, messagesPerSecond, lastHour } = traffic(id);
    const total = (name: 'events' | 'filtered' | 'unparsed' | 'lost'): number =>
      channels.reduce((sum, channel) => sum + channel[name], 0);
    const offset = offsets.get(id);
    return {
      id,
      name: device.name,
      label: list.label(id),
      registered: device.registered,
      sources: device.sources.map(({ address, hostname }) => ({ address, hostname: hostname || null })),
      timeZone: device.timeZone,
      clock: device.clock,
      relay: device.relay,
      format: device.formatFixed ? device.format : null,
      detectedFormat: device.format,
      hasRadiusSecret: device.sealedSecret !== null,
      realm: list.realmName(id, now),
      realms: device.realms.map(({ since }) => ({
        name: list.realmName(id, since),
        since: isoOrNull(since || null),
      })),
      clockCorrections: device.clockCorrections.map(({ since, until, ...rest }) => ({
        since: iso(since),
        until: isoOrNull(until),
        ...rest,
      })),
      nasName: device.nasName,
      logsCloses: device.logsCloses,
      sharesPorts: device.sharesPorts,
      assumedLifetimeSeconds: device.assumedLifetimeSeconds,
      swapsOctets: device.swapsOctets,
      octetUnit: device.octetUnit,
      lastSeen: isoOrNull(lastSeen),
      messagesPerSecond: Number(messagesPerSecond.toFixed(3)),
      lastHour,
      clockOffsetSeconds: offset === undefined ? null : Math.round(offset / SECOND),
      counters: {
        events: total('events'),
        filtered: total('filtered'),
        unparsed: total('unparsed'),
        lost: total('lost'),
      },
      channels: channels.map((channel) => ({ ...channel, lastSeen: iso(channel.lastSeen) })),
    };
  });
}

/** Devices with their traffic. Inside a change it sees that change. */
@Injectable()
export class DeviceViews {
  constructor(private readonly database: DataSource) {}

  async page(after: Position | null, limit: number): Promise<Page<Device>> {
    const { manager, list, listed } = await this.load();
    const { items, next } = pageOf(
      listed.filter(({ id }) => id > Number(after?.tie ?? 0)),
      limit,
      positionOfId,
    );
    return { items: await present(manager, list, items), next };
  }

  async one(id: number): Promise<Device> {
    const { manager, list, listed } = await this.load();
    const [device] = await present(
      manager,
      list,
      listed.filter((each) => each.id === id),
    );
    return found(device, 'device');
  }

  private async load(): Promise<{ manager: EntityManager; list: DeviceList; listed: KnownDevice[] }> {
    const manager = managerOf(this.database);
    const list = await DeviceList.load(manager);
    const lastSeen = await lastSeenTimes(manager);
    return { manager, list, listed: list.all.filter((device) => isListed(device, lastSeen)) };
  }
}
