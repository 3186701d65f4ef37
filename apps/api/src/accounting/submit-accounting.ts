import { randomUUID } from 'node:crypto';
import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { InvalidInput, messageOf, MINUTE } from '#libs/domain';
import { Backlog, BatchQueue, type CounterName, Counters } from '#libs/queue';
import {
  Attributes,
  framePacket,
  lackedBy,
  type NamedRecord,
  pairsOfObject,
  readNamedRecord,
} from '#libs/radius';
import { warnOccasionally } from '#libs/telemetry';
import { Refusal } from '../http/refusal';
import { type AccountingReceipt, MOST_NAMES_REPORTED, MOST_RECORDS } from './accounting.dto';

/** A caller can wait, and the NASes and NAT devices that share the queue cannot. */
const MOST_QUEUED = 1000;
const MOST_VALUES = 1000;
const CLOCKS_AGREE_WITHIN = 10 * MINUTE;

export class SubmitAccounting extends Command<AccountingReceipt> {
  constructor(
    readonly records: unknown,
    /** The caller's address, which is the device that the records come from. */
    readonly source: string,
  ) {
    super();
  }
}

/** The sender can be told and can send it again, so a record with any fault is refused whole. */
function readRecord(given: unknown, now: number): NamedRecord {
  if (typeof given !== 'object' || given === null || Array.isArray(given))
    throw new InvalidInput('record', 'must be an object keyed by RADIUS dictionary names');
  const pairs = pairsOfObject(given);
  if (pairs.length > MOST_VALUES) throw new InvalidInput('record', `must have at most ${MOST_VALUES} values`);
  const record = readNamedRecord(pairs);
  if (record.problems[0]) throw record.problems[0];
  const packet = framePacket(record.packet);
  const lacked = lackedBy(new Attributes('reason' in packet ? [] : packet.attributes));
  if (lacked !== undefined) throw new InvalidInput(lacked, 'is required');
  if ((record.receivedAt ?? now) > now + CLOCKS_AGREE_WITHIN)
    throw new InvalidInput('Timestamp', 'is in the future');
  return record;
}

@CommandHandler(SubmitAccounting)
export class SubmitAccountingHandler implements ICommandHandler<SubmitAccounting> {
  private reports = 0;

  constructor(
    private readonly queue: BatchQueue,
    private readonly backlog: Backlog,
    private readonly counters: Counters,
  ) {}

  async execute({ records: given, source }: SubmitAccounting): Promise<AccountingReceipt> {
    if (!Array.isArray(given))
      throw new InvalidInput(
        'body',
        'must be a JSON array of records, sent as Content-Type: application/json',
      );
    if (given.length > MOST_RECORDS)
      throw new InvalidInput('body', `must have at most ${MOST_RECORDS} records`);
    if ((await this.backlog.read()).queued > MOST_QUEUED)
      throw new Refusal(429, 'The queue is full, and nothing was taken.', { retryAfterSeconds: 10 });

    const now = Date.now();
    const records: NamedRecord[] = [];
    const errors: AccountingReceipt['errors'] = [];
    for (const [index, each] of given.entries()) {
      try {
        records.push(readRecord(each, now));
      } catch (error) {
        if (!(error instanceof InvalidInput)) throw error;
        errors.push({ index, field: error.field, message: `${error.message}.` });
      }
    }
    if (records.length > 0) await this.enqueue(records, source, now);
    await this.count(records.length, errors.length);
    const [error] = errors;
    if (error && records.length === 0)
      throw new Refusal(422, `No record was accepted. Record ${error.index}: ${error.message}`, error);
    const unknown = new Set(records.flatMap((record) => record.unknown.map((name) => name.slice(0, 100))));
    return {
      accepted: records.length,
      rejected: errors.length,
      errors,
      ignoredAttributes: [...unknown].slice(0, MOST_NAMES_REPORTED),
    };
  }

  /** Redis answers once it has synced the job to disk. */
  private enqueue(records: NamedRecord[], address: string, openedAt: number): Promise<void> {
    const messages = records.map(({ packet }) => packet.toString('latin1'));
    const delays = records.map(({ receivedAt }) => Math.min(0, (receivedAt ?? openedAt) - openedAt));
    return this.queue.add('radius', {
      id: randomUUID(),
      openedAt,
      senders: [{ address, messages, delays, filtered: 0 }],
      samples: [],
    });
  }

  /** The records are safe by now, so a failure here must not make the sender doubt it. */
  private async count(queued: number, rejected: number): Promise<void> {
    const counts = new Map<CounterName, number>([['radius.queued', queued]]);
    if (rejected > 0) counts.set('radius.rejected.unreadable', rejected);
    await this.counters
      .report(++this.reports, { counts, unknownSenders: [] })
      .catch((error: unknown) =>
        warnOccasionally('counters', `Cannot count accounting: ${messageOf(error)}`),
      );
  }
}
