import type { EntityManager } from 'typeorm';
import { InvalidInput } from '#libs/domain';
import {
  AUDIT_EXPIRY,
  type AuditEntry,
  type EntryRow,
  hashOfEntry,
  NO_HASH,
  SELECT_ENTRIES,
  toEntry,
} from './audit-entry';

/** An entry's place in the chain. Its hash vouches for all before it. */
export type AuditHead = Pick<AuditEntry, 'id' | 'hash'>;

export interface AuditVerdict {
  intact: boolean;
  /** How many were found sound. */
  entries: number;
  /** The last sound one, as `<id>:<hash>`. */
  head: string | null;
  problem: string | null;
}

const PAGE = 2000;

export function readAuditHead(field: string, text: string): AuditHead {
  const [, id, hash] = /^([1-9]\d{0,14}):([\da-f]{64})$/.exec(text.trim().toLowerCase()) ?? [];
  if (hash === undefined)
    throw new InvalidInput(field, 'must be a head as an earlier check gave it: <id>:<hash>');
  return { id: Number(id), hash };
}

function faultOf(entry: AuditEntry, before: AuditHead, noted: AuditHead | undefined): string | null {
  if (entry.id !== before.id + 1) return `Entry ${before.id + 1} is missing.`;
  if (entry.hash !== hashOfEntry(entry)) return `Entry ${entry.id} has been changed.`;
  if (entry.previousHash !== before.hash) return `Entry ${entry.id} does not follow from the one before it.`;
  if (entry.id === noted?.id && entry.hash !== noted.hash)
    return `Entry ${entry.id} is not the one that was noted: the chain up to it has been rewritten.`;
  return null;
}

/** Where the chain begins: at nothing, or at a head that a later entry, itself checked in turn, says has expired. */
async function startOf(manager: EntityManager): Promise<AuditHead> {
  const [expiry] = await manager.query<{ target: string }[]>(
    `SELECT target FROM audit_entries WHERE action = $1 AND split_part(target, ':', 1) = (SELECT min(id) - 1 FROM audit_entries)::text`,
    [AUDIT_EXPIRY],
  );
  const [id = 0, hash = NO_HASH] = expiry?.target.split(':') ?? [];
  return { id: Number(id), hash };
}

/** Whoever owns the database could cut the chain short, or write it all anew. Only a head noted elsewhere shows that. */
export async function verifyAudit(manager: EntityManager, noted?: AuditHead): Promise<AuditVerdict> {
  const start = await startOf(manager);
  let head = start;
  const verdict = (problem: string | null): AuditVerdict => ({
    intact: problem === null,
    entries: head.id - start.id,
    head: head.id === 0 ? null : `${head.id}:${head.hash}`,
    problem,
  });

  if (noted && noted.id <= start.id && noted.hash !== start.hash)
    return verdict(
      `Entry ${noted.id} has expired under retention, so it proves nothing now. Check against a later head.`,
    );
  for (let after: number | null = null; ; after = head.id) {
    const rows: EntryRow[] = await manager.query(
      `${SELECT_ENTRIES} WHERE $1::bigint IS NULL OR id > $1 ORDER BY id LIMIT ${PAGE}`,
      [after],
    );
    for (const entry of rows.map(toEntry)) {
      const fault = faultOf(entry, head, noted);
      if (fault !== null) return verdict(fault);
      head = entry;
    }
    if (rows.length < PAGE) break;
  }
  return verdict(noted && noted.id > head.id ? `Entries ${head.id + 1} to ${noted.id} are missing.` : null);
}
