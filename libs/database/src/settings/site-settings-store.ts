import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager } from 'typeorm';
import { DEFAULT_SITE_SETTINGS, type SiteSettings, type SiteSettingsChange, withChange } from '#libs/domain';
import { afterCommit, changing, managerOf } from '../sql/changing';
import { Recent } from '../sql/recent';
import { lock } from '../sql/transactions';

async function stored(manager: EntityManager): Promise<SiteSettingsChange> {
  const rows = await manager.query<{ name: string; value: unknown }[]>('SELECT name, value FROM settings');
  return Object.fromEntries(rows.map(({ name, value }) => [name, value]));
}

@Injectable()
export class SiteSettingsStore {
  private readonly settings = new Recent('settings', () => this.current());

  constructor(private readonly database: DataSource) {}

  recent(): Promise<SiteSettings> {
    return this.settings.get();
  }

  async current(): Promise<SiteSettings> {
    return withChange(DEFAULT_SITE_SETTINGS, await stored(managerOf(this.database)));
  }

  change(change: SiteSettingsChange): Promise<SiteSettings> {
    return changing(this.database, async (manager) => {
      await lock(manager, 'settings');
      const chosen = withChange(await stored(manager), change);
      await manager.query(
        `INSERT INTO settings (name, value) SELECT * FROM jsonb_each($1) ON CONFLICT (name)
         DO UPDATE SET value = excluded.value, changed_at = now() WHERE settings.value <> excluded.value`,
        [JSON.stringify(chosen)],
      );
      await afterCommit(() => this.settings.expire());
      return withChange(DEFAULT_SITE_SETTINGS, chosen);
    });
  }
}
