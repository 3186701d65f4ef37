import { ForwardMigration } from './forward-migration';

export class LostMessages1798156800012 extends ForwardMigration {
  protected readonly sql = `
    -- What a device is known to have sent that was not stored, by the minute of arrival.
    ALTER TABLE device_minutes ADD lost bigint NOT NULL DEFAULT 0;
    CREATE INDEX device_minutes_with_loss ON device_minutes (minute) WHERE lost > 0;
    ALTER TABLE device_totals ADD lost bigint NOT NULL DEFAULT 0;
  `;
}
