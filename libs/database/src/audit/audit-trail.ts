import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { safeText } from '#libs/domain';
import { changing } from '../sql/changing';
import { insert } from '../sql/parameters';
import { lock } from '../sql/transactions';
import { type Actor, type AuditOutcome, ENTRY_COLUMNS, hashOfEntry, NO_HASH } from './audit-entry';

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

@Injectable()
export class AuditTrail {
  constructor(private readonly database: DataSource) {}

  /** Joins the caller's change, if there is one. Call it last: every other entry waits for the commit. */
  append(actor: Actor, event: AuditEvent): Promise<void> {
    return changing(this.database, async (manager) => {
      await lock(manager, 'audit');
      const [last] = await manager.query<{ id: string; hash: string }[]>(
        'SELECT id, hash FROM audit_entries ORDER BY id DESC LIMIT 1',
      );
      const entry = {
        id: Number(last?.id ?? 0) + 1,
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
        previousHash: last?.hash ?? NO_HASH,
      };
      await insert(manager, 'audit_entries', ENTRY_COLUMNS, [{ ...entry, hash: hashOfEntry(entry) }]);
    });
  }
}
