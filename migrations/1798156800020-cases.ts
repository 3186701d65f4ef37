import { ForwardMigration } from './forward-migration';

export class Cases1798156800020 extends ForwardMigration {
  protected readonly sql = `
    -- A case gathers whatever carries its reference, from before it was opened too. So nothing points at a case.
    -- A reference that is pasted from a letter brings its word processor's spaces, dashes and invisible marks.
    CREATE FUNCTION case_key(reference text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
      RETURN lower(btrim(translate(reference,
        U&'\\00A0\\202F\\2010\\2011\\2012\\2013\\2014\\2212\\00AD\\200B\\200E\\200F\\202A\\202C\\2060\\FEFF', '  ------')));
    CREATE INDEX lookups_by_case ON lookups (case_key(reference), asked_at, id) WHERE reference IS NOT NULL;
    ALTER TABLE bulk_lookups ADD reference text;

    CREATE TABLE cases (
      id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
      reference text NOT NULL,
      requester text,
      legal_basis text,
      notes text,
      due_at timestamptz,
      opened_at timestamptz NOT NULL DEFAULT now(),
      opened_by text NOT NULL,
      closed_at timestamptz,
      closed_by text,
      -- Its answers are asked again in rounds. These say when the next turn is due, and how far the round has got.
      check_after timestamptz NOT NULL DEFAULT now(),
      round_through uuid,
      round_unchecked integer NOT NULL DEFAULT 0,
      -- Of the last whole round: its end, and how many answers it could not compare.
      checked_at timestamptz,
      unchecked integer NOT NULL DEFAULT 0
    );
    CREATE UNIQUE INDEX cases_by_reference ON cases (case_key(reference));

    -- What the records said when a kept answer was asked again, each time that differed from the time before.
    CREATE TABLE answer_changes (
      id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
      case_id integer NOT NULL REFERENCES cases ON DELETE CASCADE,
      lookup_id uuid NOT NULL REFERENCES lookups ON DELETE CASCADE,
      ordinal integer NOT NULL,
      found_at timestamptz NOT NULL DEFAULT now(),
      differences json NOT NULL,
      answer json NOT NULL,
      reviewed_at timestamptz,
      reviewed_by text,
      review_note text,
      UNIQUE (lookup_id, ordinal)
    );
    CREATE INDEX answer_changes_by_case ON answer_changes (case_id, id);
    CREATE INDEX answer_changes_unreviewed ON answer_changes (case_id) WHERE reviewed_at IS NULL;

    -- The latest signs. Earlier ones stay, since their reports are still about.
    CREATE TABLE signing_keys (
      generation integer PRIMARY KEY,
      public_key text NOT NULL,
      sealed_private_key text NOT NULL,
      created_at timestamptz NOT NULL DEFAULT now()
    );

    CREATE TABLE evidence_reports (
      id uuid PRIMARY KEY,
      lookup_id uuid NOT NULL REFERENCES lookups ON DELETE CASCADE,
      case_id integer REFERENCES cases ON DELETE CASCADE,
      format text NOT NULL,
      discloses text NOT NULL,
      issued_at timestamptz(3) NOT NULL,
      issued_by text NOT NULL,
      key_fingerprint text NOT NULL,
      sha256 text NOT NULL,
      file bytea NOT NULL,
      -- Of the customer details that it gave, so that a later correction shows.
      customer_digest text
    );
    CREATE INDEX evidence_reports_by_lookup ON evidence_reports (lookup_id);
    CREATE INDEX evidence_reports_by_case ON evidence_reports (case_id, issued_at, id);
    ALTER TABLE answer_changes ADD report_id uuid UNIQUE REFERENCES evidence_reports ON DELETE CASCADE;
  `;
}
