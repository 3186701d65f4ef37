import type { Parameters } from '../sql/parameters';

/** Names match in any case. Whatever is given must all hold. */
export interface SubscriberFilter {
  username?: string;
  usernamePrefix?: string;
  macAddress?: string;
  msisdn?: string;
  imsi?: string;
  /** Its first 14 digits. */
  imei?: string;
  apn?: string;
  /** The archived sessions that have those. */
  archivedRefs?: readonly string[];
}

const LINE_FIELDS = ['macAddress', 'msisdn', 'imsi', 'imei', 'apn'] as const;

/** How a database reads a session's details. */
export interface Dialect {
  detail: (name: string) => string;
  /** The pattern's first group, or null. */
  captured: (text: string, pattern: string) => string;
  value: (text: string) => string;
}

/** As the domain's mobileIdentity reads them. In PostgreSQL they must be spelt as the indexes on `sessions` are. */
export function lineConditionsIn({ detail, captured, value }: Dialect, filter: SubscriberFilter): string[] {
  const msisdn = captured(detail('callingStationId'), '^[+]?([0-9]{7,15})$');
  const stored = {
    macAddress: detail('macAddress'),
    msisdn,
    imsi: detail('imsi'),
    imei: `left(${detail('imei')}, 14)`,
    apn: `CASE WHEN coalesce(${detail('imsi')}, ${msisdn}) IS NOT NULL THEN lower(${detail('calledStationId')}) END`,
  };
  return LINE_FIELDS.flatMap((field) => {
    const wanted = filter[field];
    return wanted === undefined ? [] : `${stored[field]} = ${value(wanted.toLowerCase())}`;
  });
}

export const namesSubscriber = (filter: SubscriberFilter): boolean =>
  (filter.username ?? filter.usernamePrefix) !== undefined ||
  LINE_FIELDS.some((field) => filter[field] !== undefined);

/** Conditions on a `username` column. */
export function nameConditions(p: Parameters, column: string, filter: SubscriberFilter): string[] {
  const pattern = filter.usernamePrefix?.replace(/[\\%_]/g, '\\$&').concat('%');
  return [
    ...(filter.username === undefined ? [] : [`lower(${column}) = lower(${p.add(filter.username, 'text')})`]),
    ...(pattern === undefined ? [] : [`lower(${column}) LIKE lower(${p.add(pattern, 'text')})`]),
  ];
}

/** Conditions on `sessions`. */
export const lineConditions = (p: Parameters, filter: SubscriberFilter): string[] =>
  lineConditionsIn(
    {
      detail: (name) => `details ->> '${name}'`,
      captured: (text, pattern) => `substring(${text} FROM '${pattern}')`,
      value: (text) => p.add(text, 'text'),
    },
    filter,
  );

/** That address interval `i` is the subscriber's. */
export function intervalOf(p: Parameters, filter: SubscriberFilter): string {
  const conditions = nameConditions(p, 'i.username', filter);
  const ofLine = lineConditions(p, filter).join(' AND ');
  if (ofLine !== '')
    conditions.push(
      `i.session_ref = ANY(ARRAY(SELECT ref FROM sessions WHERE ${ofLine}) || ${p.add(filter.archivedRefs ?? [], 'uuid[]')})`,
    );
  return conditions.join(' AND ');
}
