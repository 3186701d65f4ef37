import { ForwardMigration } from './forward-migration';

const [DATE, CLOCK] = ['dd/MM/yyyy', 'HH:mm:ss'];

/** As operators' reports spell them. The regulator's letter was not to hand. */
const INDIAN_IPDR = [
  ['Name of Person/Organization', 'customer.name'],
  ['Address', 'customer.addresses'],
  ['Contact No.', 'customer.phone'],
  ['Alternate Contact No.', 'customer.otherPhone'],
  ['E-mail Address', 'customer.email'],
  ['Landline/MSISDN/MDN/Leased Circuit ID for Internet Access', 'msisdn'],
  ['User Id for internet Access based on authentication', 'username'],
  ['Source IP Address', 'privateIp'],
  ['Source Port', 'privatePort'],
  ['Translated IP Address', 'publicIp'],
  ['Translated Port', 'publicPort'],
  ['Destination IP Address', 'destinationIp'],
  ['Destination Port', 'destinationPort'],
  ['Static/Dynamic IP Address Allocation'],
  ['IST Start Time of Public IP address allocation (hh:mm:ss)', 'started', CLOCK],
  ['IST End Time of Public IP address allocation (hh:mm:ss)', 'ended', CLOCK],
  ['Start Date of Public IP Address allocation (dd/mm/yyyy)', 'started', DATE],
  ['End Date of Public IP address allocation (dd/mm/yyyy)', 'ended', DATE],
  ['Source MAC-ID Address/Other device Identification number', 'macAddress'],
  ['IMSI', 'imsi'],
  ['PGW IP address'],
  ['Access Point Name', 'apn'],
  ['CGI ID'],
].map(([header, field = null, dateFormat = null]) => ({ header, field, dateFormat }));

export class CustomersAndReports1798156800021 extends ForwardMigration {
  protected readonly sql = `
    -- One subscriber's periods never overlap: writers take a lock and check.
    CREATE TABLE customer_details (
      id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
      username text NOT NULL,
      -- The name in lower case, by Unicode's rules and not by the database's locale.
      username_key text COLLATE "C" NOT NULL,
      since timestamptz NOT NULL,
      until timestamptz NOT NULL CHECK (until > since),
      name text NOT NULL,
      account_number text,
      installation_address text,
      billing_address text,
      -- One that its source did not call either.
      address text,
      phone text,
      other_phone text,
      email text,
      national_id text,
      updated_at timestamptz(3) NOT NULL DEFAULT now()
    );
    CREATE INDEX customer_details_by_name ON customer_details (username_key, since);

    CREATE TABLE export_layouts (
      id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
      name text NOT NULL,
      kind text NOT NULL,
      columns json NOT NULL,
      date_format text NOT NULL,
      -- Null for the zone that each export asks for.
      time_zone text,
      unconfirmed boolean NOT NULL,
      note text
    );
    CREATE UNIQUE INDEX export_layouts_by_name ON export_layouts (lower(name));
    INSERT INTO export_layouts (name, kind, columns, date_format, time_zone, unconfirmed, note) VALUES (
      'India IPDR', 'connections', '${JSON.stringify(INDIAN_IPDR)}', '${DATE} ${CLOCK}', 'Asia/Kolkata', true,
      'Drawn from reports of other operators. Compare its names and order with the DoT letter of 16 November 2021 before you file it.'
    );

    CREATE TABLE report_schedules (
      id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
      user_id integer NOT NULL REFERENCES users ON DELETE CASCADE,
      name text NOT NULL,
      every text NOT NULL CHECK (every IN ('day', 'week', 'month')),
      time_zone text NOT NULL,
      format text NOT NULL,
      filter json NOT NULL,
      paused boolean NOT NULL,
      -- The first period that has no report yet. It moves on in the transaction that queues the export.
      next_from timestamptz NOT NULL,
      next_to timestamptz NOT NULL,
      -- The latest period that was passed over, and why.
      skipped text
    );
    CREATE INDEX report_schedules_by_user ON report_schedules (user_id);

    -- Both are copies, so that a later change to a layout or a schedule does not rewrite the history.
    ALTER TABLE exports ADD layout json, ADD report text;
  `;
}
