import type { DataSource } from 'typeorm';
import {
  clockOffsets,
  DeviceList,
  type DeviceTotals,
  deviceTotals,
  isListed,
  lastSeenTimes,
} from '#libs/database';
import { groupBy, SECOND } from '#libs/domain';
import type { Labels, Reading } from '#libs/telemetry';

/** By id, which is permanent, so no device moves in or out of the sum that stands for the rest. */
export const MOST_DEVICES_NAMED = 500;

const OUTCOMES = { understood: 'events', filtered: 'filtered', unparsed: 'unparsed', lost: 'lost' } as const;

interface DeviceFigures {
  labels: Labels;
  totals: DeviceTotals[];
  lastSeen?: number;
  clockOffset?: number;
}

export async function readDevices(database: DataSource): Promise<DeviceFigures[]> {
  const list = await DeviceList.snapshot(database);
  const totals = await deviceTotals(database.manager);
  const lastSeen = await lastSeenTimes(database.manager);
  const first = list.all.slice(0, MOST_DEVICES_NAMED);
  const named = first.filter((device) => isListed(device, lastSeen)).map(({ id }) => id);
  const offsets = await clockOffsets(database.manager, named, Date.now());
  const byDevice = groupBy(totals, ({ deviceId }) => deviceId);
  const lastNamed = first.at(-1)?.id ?? 0;
  return [
    ...named.map((id) => ({
      labels: { device: list.label(id), device_id: id },
      totals: byDevice.get(id) ?? [],
      lastSeen: lastSeen.get(id),
      clockOffset: offsets.get(id),
    })),
    {
      labels: { device: 'other', device_id: 0 },
      totals: totals.filter(({ deviceId }) => deviceId > lastNamed),
    },
  ];
}

export const DEVICE_READINGS: Reading<DeviceFigures[]>[] = [
  {
    name: 'hummingbird_device_messages_total',
    help: "A device's messages since it was first heard: understood, filtered, unparsed or lost.",
    of: (devices) =>
      devices.flatMap(({ labels, totals }) =>
        [...groupBy(totals, ({ channel }) => channel)].flatMap(([channel, own]) =>
          Object.entries(OUTCOMES).map(([outcome, field]): [Labels, number] => [
            { ...labels, channel, outcome },
            own.reduce((sum, each) => sum + each[field], 0),
          ]),
        ),
      ),
  },
  {
    name: 'hummingbird_device_last_seen_timestamp_seconds',
    help: 'When the latest stored batch with a message of the device arrived.',
    of: (devices) => devices.map(({ labels, lastSeen }) => [labels, lastSeen && lastSeen / SECOND]),
  },
  {
    name: 'hummingbird_device_clock_offset_seconds',
    help: "How far a device's clock runs ahead, while that is steady.",
    of: (devices) => devices.map(({ labels, clockOffset }) => [labels, clockOffset && clockOffset / SECOND]),
  },
];
