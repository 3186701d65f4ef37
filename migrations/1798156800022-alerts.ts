import { ForwardMigration } from './forward-migration';

export class Alerts1798156800022 extends ForwardMigration {
  protected readonly sql = `
    -- Only what an admin has set, and how the last check went. The rules and their defaults are in the code.
    -- "judged_at" is the last check that saw everything.
    CREATE TABLE alert_rules (
      name text PRIMARY KEY,
      enabled boolean NOT NULL DEFAULT true,
      severity text,
      thresholds jsonb NOT NULL DEFAULT '{}',
      due_at timestamptz NOT NULL DEFAULT now(),
      checked_at timestamptz,
      judged_at timestamptz,
      failing_since timestamptz,
      problem text
    );

    -- Only "key" and "subscriber" may name a subscriber. "told" lists the channels that have heard of the firing
    -- and not yet of the end. "missed" is set when the last check did not find the condition.
    CREATE TABLE alerts (
      id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
      fired_at timestamptz(3) NOT NULL,
      resolved_at timestamptz(3),
      acknowledged_at timestamptz(3),
      missed boolean NOT NULL DEFAULT false,
      rule text NOT NULL,
      key text NOT NULL,
      title text NOT NULL,
      severity text NOT NULL,
      subject text NOT NULL,
      summary text NOT NULL,
      subscriber text,
      page text,
      acknowledged_by text,
      note text,
      told integer[] NOT NULL DEFAULT '{}'
    );
    CREATE UNIQUE INDEX alerts_firing ON alerts (rule, key) WHERE resolved_at IS NULL;
    CREATE INDEX alerts_by_time ON alerts (fired_at, id);
    CREATE INDEX alerts_told ON alerts (resolved_at) WHERE told <> '{}';

    -- A null rule is every rule, and a null key is everything that the rule finds.
    CREATE TABLE alert_silences (
      id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
      created_at timestamptz NOT NULL DEFAULT now(),
      until timestamptz NOT NULL,
      rule text,
      key text,
      subject text,
      reason text,
      created_by text NOT NULL
    );

    CREATE TABLE alert_channels (
      id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
      name text NOT NULL,
      enabled boolean NOT NULL,
      least_severity text NOT NULL,
      names_subscribers boolean NOT NULL,
      target jsonb NOT NULL,
      sealed_secret text,
      next_attempt_at timestamptz NOT NULL DEFAULT now(),
      failures integer NOT NULL DEFAULT 0,
      failing_since timestamptz,
      problem text,
      delivered_at timestamptz,
      given_up integer NOT NULL DEFAULT 0
    );
    CREATE UNIQUE INDEX alert_channels_by_name ON alert_channels (lower(name));

    -- A row leaves once its receiver has taken it.
    CREATE TABLE alert_outbox (
      channel_id integer NOT NULL REFERENCES alert_channels ON DELETE CASCADE,
      position bigint GENERATED ALWAYS AS IDENTITY,
      queued_at timestamptz NOT NULL DEFAULT now(),
      alert_id uuid NOT NULL REFERENCES alerts ON DELETE CASCADE,
      type text NOT NULL,
      PRIMARY KEY (channel_id, position)
    );
    CREATE INDEX alert_outbox_by_alert ON alert_outbox (alert_id);

    -- Which API process checks and delivers. It is renewed all day, and harmless to lose.
    CREATE UNLOGGED TABLE alert_duty (
      one boolean PRIMARY KEY DEFAULT true CHECK (one),
      holder uuid NOT NULL,
      until timestamptz NOT NULL
    );

    -- Rules read the latest quarters, and a BRIN index must read all that it has not yet summarised.
    ALTER INDEX rollup_addresses_by_time SET (autosummarize = on);
  `;
}
