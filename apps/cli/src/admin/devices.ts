import type { Settings } from '#libs/config';
import {
  AuditTrail,
  type DeviceList,
  DeviceRegistry,
  Devices,
  lastSeenTimes,
  isListed,
  type KnownDevice,
} from '#libs/database';
import { type DeviceSettings, InvalidInput, isoOrNull } from '#libs/domain';
import { operator } from './operator';
import { textTable } from './text-table';
import { withDatabase } from './with-database';

export interface DeviceChanges extends Partial<DeviceSettings> {
  /** Which device behind a relay. */
  host?: string;
  realm?: string;
  since?: number;
  registered?: boolean;
}

const HEADINGS = ['ID', 'SENDS FROM', 'NAME', 'FORMAT', 'ZONE', 'CLOCK', 'REALM', 'RELAY', 'REGISTERED'];

function table(devices: DeviceList, listed: KnownDevice[]): string {
  const rows = [
    HEADINGS,
    ...listed.map(({ id, sources, name, format, timeZone, clock, relay, registered }) => [
      String(id),
      sources.map(({ address, hostname }) => `${address} ${hostname}`.trim()).join(', '),
      name ?? '-',
      format ?? '-',
      timeZone,
      clock,
      devices.realmName(id, Date.now()),
      relay ? 'yes' : 'no',
      registered ? 'yes' : 'no',
    ]),
  ];
  return textTable(rows);
}

export async function listDevices(settings: Settings): Promise<void> {
  await withDatabase(settings, async (database) => {
    const devices = await new Devices(database).current();
    const lastSeen = await lastSeenTimes(database.manager);
    process.stdout.write(
      table(
        devices,
        devices.all.filter((device) => isListed(device, lastSeen)),
      ),
    );
  });
}

/** A device that has not been heard from yet is created, so that its first line is already read rightly. */
export async function setDevice(
  settings: Settings,
  address: string,
  { host, realm, since, ...changes }: DeviceChanges,
): Promise<void> {
  if (since !== undefined && realm === undefined) throw new InvalidInput('--since', 'goes with --realm');
  await withDatabase(settings, (database) =>
    new DeviceRegistry(database).edit(async (editor) => {
      if (host !== undefined && !editor.list.sendingFrom(address)?.relay) {
        throw new InvalidInput('--host', `needs ${address} to be a relay: set --relay yes on it first`);
      }
      const id = await editor.idOf({ address, hostname: host ?? '' });
      await editor.change(id, changes);
      if (realm !== undefined) await new Devices(database).moveToRealm(id, realm, since ?? 0);
      await new AuditTrail(database).append(operator(), {
        action: 'device.update',
        target: id,
        parameters: { address, host, ...changes, realm, since: isoOrNull(since ?? null) ?? undefined },
      });
    }),
  );
  await listDevices(settings);
}
