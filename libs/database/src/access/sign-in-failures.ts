import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { MINUTE, safeText, type SignInPolicy } from '#libs/domain';
import { managerOf } from '../sql/changing';
import { run, type Timestamp } from '../sql/parameters';

const FAILURES_A_MINUTE = 30;
/** A name's limit from all addresses together is this many times that from one, so one stranger cannot lock its user out. */
const ADDRESSES_TO_LOCK = 10;

const keyOf = (username: string): string => safeText(Buffer.from(username));

/** Wrong passwords and codes, kept in PostgreSQL so that every API process counts the same ones. */
@Injectable()
export class SignInFailures {
  constructor(private readonly database: DataSource) {}

  async note(username: string, address: string | null): Promise<void> {
    await this.database.query(
      `WITH old AS (DELETE FROM sign_in_failures WHERE at < now() - interval '1 day')
       INSERT INTO sign_in_failures (name, address) VALUES (lower($1), $2)`,
      [keyOf(username), address],
    );
  }

  /** How many milliseconds must pass before another try; 0 if none. */
  async waitFor(username: string, address: string | null, policy: SignInPolicy): Promise<number> {
    const [row] = await run<{ until: Timestamp | null; now: Timestamp }>(managerOf(this.database), (p) => {
      const [byName, byAddress] = [
        `name = lower(${p.add(keyOf(username), 'text')})`,
        `address = ${p.add(address, 'inet')}`,
      ];
      const freeAt = (which: string, most: number, window: number): string =>
        `(SELECT at + ${p.add(`${window} ms`, 'interval')} FROM sign_in_failures WHERE ${which} ORDER BY at DESC OFFSET ${p.add(most - 1, 'integer')} LIMIT 1)`;
      const lockout = policy.lockoutMinutes * MINUTE;
      return `SELECT now(), greatest(
        ${freeAt(`${byName} AND ${byAddress}`, policy.maxFailures, lockout)},
        ${freeAt(byName, policy.maxFailures * ADDRESSES_TO_LOCK, lockout)},
        ${freeAt(byAddress, FAILURES_A_MINUTE, MINUTE)}) AS until`;
    });
    return Math.max(0, Number(row?.until) - Number(row?.now));
  }

  /** From one address, or with none given from all. */
  async forget(username: string, address: string | null = null): Promise<void> {
    await managerOf(this.database).query(
      'DELETE FROM sign_in_failures WHERE name = lower($1) AND ($2::inet IS NULL OR address = $2)',
      [keyOf(username), address],
    );
  }
}
