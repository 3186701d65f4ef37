import { PHONE_NUMBER } from './mobile';
import type { AddressSpan, Session } from './session';

/** A session as stored: `ended` is its Stop, or the NAS restart that must have ended it, or null. */
export interface StoredSession extends Session {
  ended: number | null;
}

/** An address span with its session's ending applied. */
export interface Holding extends Omit<AddressSpan, 'left'> {
  session: StoredSession;
  /** The last record that had it. */
  confirmed: number;
  /** When it was gone at the latest; Infinity if nothing in the session says. */
  until: number;
}

/** A child session repeats its parent's address, so it holds nothing itself and its Stop frees nothing. */
export function holdingsOf(session: StoredSession): Holding[] {
  if (session.child) return [];
  // Field by field: this runs for every accounting record, and a rest pattern is many times slower.
  return session.addresses.map(({ slot, network, from, possibleFrom, shown, username, left }) => ({
    slot,
    network,
    from,
    possibleFrom,
    shown,
    username: username ?? session.details.username ?? null,
    session,
    confirmed: left?.confirmed ?? session.lastSeen,
    until: left?.by ?? session.ended ?? Infinity,
  }));
}

/** What the session came in on, as far as its NAS tells. */
export const lineOf = ({ session: { details } }: Holding): string | undefined =>
  details.imsi ?? details.circuitId ?? details.macAddress ?? details.callingStationId;

/** Equal for holdings of one subscriber. A mobile core gives every phone one user name, so its IMSI or number comes first. */
export function subscriberOf({ username, session }: Holding): string {
  const { imsi, macAddress, callingStationId = '' } = session.details;
  if (imsi !== undefined) return `imsi ${imsi}`;
  if (PHONE_NUMBER.test(callingStationId)) return `phone ${callingStationId} ${username}`;
  if (username !== null) return `user ${username}`;
  return macAddress === undefined ? `session ${session.ref}` : `mac ${macAddress}`;
}

/** Bearers, links and services of one login share an address without taking it from each other. */
export function areSiblings(a: StoredSession, b: StoredSession): boolean {
  const family = ({ details, sessionId }: StoredSession): string =>
    details.imsi ?? details.multiSessionId ?? sessionId;
  return a.ref === b.ref || (a.nas === b.nas && a.sessionId !== b.sessionId && family(a) === family(b));
}
