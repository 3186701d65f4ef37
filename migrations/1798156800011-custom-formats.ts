import { ForwardMigration } from './forward-migration';

export class CustomFormats1798156800011 extends ForwardMigration {
  protected readonly sql = `
    -- Devices refer to a format by name, as they do to the built-in ones, so a name never changes.
    CREATE TABLE custom_formats (
      name text PRIMARY KEY,
      title text NOT NULL,
      shares_ports boolean NOT NULL,
      rules jsonb NOT NULL
    );
  `;
}
