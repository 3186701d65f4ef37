import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager } from 'typeorm';
import { safeText } from '#libs/domain';
import { changing, managerOf } from '../sql/changing';
import { insert } from '../sql/parameters';
import { holdingLock, lock } from '../sql/transactions';
import {
  type Actor,
  type AuditEntry,
  type AuditOutcome,
  ENTRY_COLUMNS,
  hashOfEntry,
  NO_HASH,
} from './audit-entry';

export interface AuditEvent {
  action: string;
  outcome?: AuditOutcome;
  target?: string | number | null;
  reference?: string | null;
  parameters?: object;
  resultCount?: number | null;
}

const LONGEST_TEXT = 256;
const DEEPEST = 8;
const SECRET_FIELD = /password$|secret$|token$|^code$/i;

/** That a secret was given is worth keeping, and its value must never be. */
function withoutSecrets(value: unknown, depth = 0): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (depth === DEEPEST) return '(too deep)';
  if (Array.isArray(value)) return value.map((item) => withoutSecrets(item, depth + 1));
  return Object.fromEntries(
    Object.entries(value).map(([name, field]) => [
      name,
      SECRET_FIELD.test(name) && field !== null ? '(hidden)' : withoutSecrets(field, depth + 1),
    ]),
  );
}

/** A refused request is recorded too, and it may hold any characters. */
const storable = (text: string): string => safeText(Buffer.from(text.slice(0, LONGEST_TEXT)));
const storableOrNull = (text: string | number | null = null): string | null =>
  text === null ? null : storable(String(text));

type Head = Pick<AuditEntry, 'id' | 'hash'>;

function entryAfter(head: Head, actor: Actor, event: AuditEvent): AuditEntry {
  const entry = {
    id: head.id + 1,
    at: Date.now(),
    username: storable(actor.username),
    userId: actor.userId ?? null,
    apiKey: storableOrNull(actor.apiKey),
    address: actor.address ?? null,
    action: event.action,
    outcome: event.outcome ?? 'ok',
    target: storableOrNull(event.target),
    reference: storableOrNull(event.reference),
    parameters: JSON.stringify(withoutSecrets(event.parameters ?? {})),
    resultCount: event.resultCount ?? null,
    previousHash: head.hash,
  };
  return { ...entry, hash: hashOfEntry(entry) };
}

const LAST_ENTRY = 'FROM audit_entries ORDER BY id DESC LIMIT 1';

/** An entry that was added while this waited for the lock is not in its snapshot, but has taken the id. */
const IF_IT_FOLLOWS = `WHERE ${holdingLock('audit')} AND previous_hash = (SELECT hash ${LAST_ENTRY})
  ON CONFLICT (id) DO NOTHING RETURNING id`;

@Injectable()
export class AuditTrail {
  /** Only a guess at the end of the chain, which saves reading it when it is right. */
  private head?: Head;

  constructor(private readonly database: DataSource) {}

  /** Joins the caller's change, if there is one. Call it last: every other entry waits for the commit. */
  async append(actor: Actor, event: AuditEvent): Promise<void> {
    const add = async (manager: EntityManager, head: Head, condition = 'RETURNING id'): Promise<boolean> => {
      const entry = entryAfter(head, actor, event);
      const added = await insert(manager, 'audit_entries', ENTRY_COLUMNS, [entry], condition);
      if (added.length > 0) this.head = { id: entry.id, hash: entry.hash };
      return added.length > 0;
    };
    if (this.head && (await add(managerOf(this.database), this.head, IF_IT_FOLLOWS))) return;
    await changing(this.database, async (manager) => {
      await lock(manager, 'audit');
      const [last] = await manager.query<{ id: string; hash: string }[]>(`SELECT id, hash ${LAST_ENTRY}`);
      await add(manager, { id: Number(last?.id ?? 0), hash: last?.hash ?? NO_HASH });
    });
  }
}
