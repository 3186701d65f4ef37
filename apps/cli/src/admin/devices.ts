import type { Settings } from '#libs/config';
import { type DeviceList, Devices } from '#libs/database';
import { type DeviceSettings, InvalidInput } from '#libs/domain';
import { withDatabase } from './with-database';

export interface DeviceChanges extends Partial<DeviceSettings> {
  /** Which device behind a relay. */
  host?: string;
  realm?: string;
  since?: number;
}

const HEADINGS = ['ID', 'SENDS FROM', 'NAME', 'FORMAT', 'ZONE', 'CLOCK', 'REALM', 'RELAY'];

function table(devices: DeviceList): string {
  const rows = [
    HEADINGS,
    ...devices.all.map(({ id, sources, name, format, timeZone, clock, relay }) => [
      String(id),
      sources.map(({ address, hostname }) => `${address} ${hostname}`.trim()).join(', '),
      name ?? '-',
      format ?? '-',
      timeZone,
      clock,
      devices.realmName(id, Date.now()),
      relay ? 'yes' : 'no',
    ]),
  ];
  const widths = HEADINGS.map((_, column) => Math.max(...rows.map((row) => row[column]?.length ?? 0)));
  const line = (row: string[]): string =>
    row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join('  ');
  return rows.map((row) => `${line(row).trimEnd()}\n`).join('');
}

export async function listDevices(settings: Settings): Promise<void> {
  process.stdout.write(table(await withDatabase(settings, (database) => new Devices(database).current())));
}

/** A device that has not been heard from yet is created, so that its first line is already read rightly. */
export async function setDevice(
  settings: Settings,
  address: string,
  { host, realm, since, ...changes }: DeviceChanges,
): Promise<void> {
  if (since !== undefined && realm === undefined) throw new InvalidInput('--since', 'goes with --realm');
  await withDatabase(settings, async (database) => {
    const devices = new Devices(database);
    if (host !== undefined && !(await devices.current()).sendingFrom(address)?.relay) {
      throw new InvalidInput('--host', `needs ${address} to be a relay: set --relay yes on it first`);
    }
    const { id } = await devices.identify(address, host);
    await devices.update(id, changes);
    if (realm !== undefined) await devices.moveToRealm(id, realm, since ?? 0);
  });
  await listDevices(settings);
}
