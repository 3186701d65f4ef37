import { ForwardMigration } from './forward-migration';

export class PublicAddresses1798156800018 extends ForwardMigration {
  protected readonly sql = `
    -- The pools, as the logs show them. The back-fill of the roll-ups adds what was stored before.
    CREATE TABLE public_addresses (
      address inet NOT NULL,
      device_id integer NOT NULL,
      PRIMARY KEY (address, device_id)
    );
    INSERT INTO public_addresses SELECT DISTINCT public_ip, device_id FROM connection_halves WHERE public_ip IS NOT NULL;
  `;
}
