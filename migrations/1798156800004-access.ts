import { ForwardMigration } from './forward-migration';

export class Access1798156800004 extends ForwardMigration {
  protected readonly sql = `
    CREATE TABLE users (
      id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
      username text NOT NULL,
      password_hash text NOT NULL,
      created_at timestamptz NOT NULL DEFAULT now()
    );
    CREATE UNIQUE INDEX users_by_name ON users (lower(username));

    CREATE TABLE sign_ins (
      id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
      token_hash bytea NOT NULL UNIQUE,
      user_id integer NOT NULL REFERENCES users ON DELETE CASCADE,
      created_at timestamptz NOT NULL DEFAULT now(),
      expires_at timestamptz NOT NULL
    );

    -- Each answer as it was given. The asker is kept by name, since the record outlives the user.
    CREATE TABLE lookups (
      id uuid PRIMARY KEY,
      asked_at timestamptz NOT NULL DEFAULT now(),
      asked_by text NOT NULL,
      reference text,
      request json NOT NULL,
      answer json NOT NULL
    );
    CREATE INDEX lookups_by_time ON lookups (asked_at);
  `;
}
