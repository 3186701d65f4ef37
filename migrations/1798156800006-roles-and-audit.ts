import { ForwardMigration } from './forward-migration';

export class RolesAndAudit1798156800006 extends ForwardMigration {
  protected readonly sql = `
    -- Both secrets are sealed. The pending one counts once its user has shown a code from it.
    ALTER TABLE users
      ADD display_name text,
      ADD disabled boolean NOT NULL DEFAULT false,
      ADD last_sign_in timestamptz,
      ADD totp_required boolean NOT NULL DEFAULT false,
      ADD totp_secret text,
      ADD totp_pending text,
      ADD totp_step integer NOT NULL DEFAULT 0;

    -- A built-in role's permissions are in the code, so that Admin gains each new one.
    CREATE TABLE roles (
      id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
      name text NOT NULL,
      description text NOT NULL DEFAULT '',
      permissions text[] NOT NULL DEFAULT '{}'
    );
    CREATE UNIQUE INDEX roles_by_name ON roles (lower(name));
    INSERT INTO roles (name, description) VALUES ('Admin', 'Everything'), ('Search', 'Look-up and advanced search');

    CREATE TABLE user_roles (
      user_id integer NOT NULL REFERENCES users ON DELETE CASCADE,
      role_id integer NOT NULL REFERENCES roles,
      PRIMARY KEY (user_id, role_id)
    );
    -- Users from before roles could do everything.
    INSERT INTO user_roles SELECT users.id, roles.id FROM users, roles WHERE roles.name = 'Admin';

    ALTER TABLE sign_ins
      ADD last_used_at timestamptz NOT NULL DEFAULT now(),
      ADD address inet,
      ADD user_agent text;
    CREATE INDEX sign_ins_by_user ON sign_ins (user_id);

    CREATE TABLE api_keys (
      id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
      token_hash bytea NOT NULL UNIQUE,
      user_id integer NOT NULL REFERENCES users ON DELETE CASCADE,
      name text NOT NULL,
      prefix text NOT NULL,
      permissions text[] NOT NULL,
      created_at timestamptz NOT NULL DEFAULT now(),
      expires_at timestamptz,
      last_used_at timestamptz
    );

    -- By the name as it was typed, so that names which do not exist are throttled alike.
    CREATE TABLE sign_in_failures (
      id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
      at timestamptz NOT NULL DEFAULT now(),
      name text NOT NULL,
      address inet
    );
    CREATE INDEX sign_in_failures_by_name ON sign_in_failures (name, at);
    CREATE INDEX sign_in_failures_by_address ON sign_in_failures (address, at);
    CREATE INDEX sign_in_failures_by_time ON sign_in_failures (at);

    -- Ids have no gaps. Every column is text or a whole number, so that it reads back exactly as it was hashed.
    CREATE TABLE audit_entries (
      id bigint PRIMARY KEY,
      at timestamptz(3) NOT NULL,
      user_id integer,
      result_count bigint,
      username text NOT NULL,
      api_key text,
      address text,
      action text NOT NULL,
      outcome text NOT NULL,
      target text,
      reference text,
      parameters text NOT NULL,
      previous_hash text NOT NULL,
      hash text NOT NULL
    );
    CREATE INDEX audit_entries_by_time ON audit_entries (at);
    CREATE INDEX audit_entries_by_user ON audit_entries (lower(username), id);
    CREATE INDEX audit_entries_by_reference ON audit_entries (lower(reference), id) WHERE reference IS NOT NULL;

    CREATE FUNCTION refuse_audit_change() RETURNS trigger LANGUAGE plpgsql AS $$
    BEGIN
      RAISE insufficient_privilege USING MESSAGE = 'The audit trail is append-only';
    END $$;
    CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON audit_entries
      FOR EACH STATEMENT EXECUTE FUNCTION refuse_audit_change();

    -- Only what an admin has set; the defaults are in the code.
    CREATE TABLE settings (
      name text PRIMARY KEY,
      value jsonb NOT NULL
    );
  `;
}
