import type { DataSource } from 'typeorm';
import { Destinations, DeviceRegistry, SiteSettingsStore } from '#libs/database';
import { NAMED_SERVICES } from '#libs/simulator';
import { DEMO_DEVICES } from './demo-environment';

/** What an admin would have entered. */
export async function furnish(database: DataSource, displayZone: string): Promise<void> {
  await new SiteSettingsStore(database).change({ organisation: 'Example Broadband (demo)', displayZone });
  await new DeviceRegistry(database).edit(async (editor) => {
    for (const { name, source } of DEMO_DEVICES)
      await editor.change(await editor.idOf({ address: source, hostname: '' }), { name, registered: true });
  });
  await new Destinations(database).save(
    NAMED_SERVICES.map(({ name, category, network, port }) => ({
      name,
      category,
      addresses: [`${network}.0/24`],
      ports: port === 443 ? [] : [{ first: port, last: port }],
    })),
  );
}
