import { ForwardMigration } from './forward-migration';

export class DeterministicNat1798156800014 extends ForwardMigration {
  protected readonly sql = `
    -- The plan is the only record there is, so it is never edited, and a withdrawn rule keeps its row.
    -- The four addresses bound the plan's. "until" is the first moment at which it no longer applied.
    CREATE TABLE nat_rules (
      id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
      realm_id integer NOT NULL REFERENCES realms,
      since timestamptz NOT NULL,
      until timestamptz NOT NULL CHECK (until > since),
      entered_at timestamptz NOT NULL DEFAULT now(),
      withdrawn_at timestamptz,
      public_first inet NOT NULL,
      public_last inet NOT NULL,
      private_first inet NOT NULL,
      private_last inet NOT NULL,
      name text NOT NULL,
      note text,
      layout text NOT NULL,
      segments jsonb NOT NULL
    );
    CREATE INDEX nat_rules_by_public ON nat_rules (public_first, public_last);
    CREATE INDEX nat_rules_by_private ON nat_rules (private_first, private_last);
  `;
}
