import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { rename, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { z } from 'zod';
import { HOUR, type Loss, SECOND, type TimeRange } from '#libs/domain';
import { Repeater } from '#libs/telemetry';

const SAVE_EVERY = 2 * SECOND;
const TURN = 100;
/** A sender that was silent for this long before a loss is not taken to have had a part in it. */
const RECENT = HOUR;
const SENDERS_KEPT = 10_000;

const saved = z.object({
  version: z.literal(1),
  id: z.string(),
  /** All that arrived before this was safe. Null after an orderly stop. */
  safeUntil: z.number().nullable(),
  heard: z.array(z.tuple([z.string(), z.number()])),
});

function read(file: string): z.infer<typeof saved> | undefined {
  try {
    return saved.parse(JSON.parse(readFileSync(file, 'utf8')));
  } catch {
    // A first start. The file is replaced whole, so it is never half written.
    return undefined;
  }
}

/**
 * Whom an agent has heard, and up to when all was safe, kept beside its spool. Some losses name no sender: what a
 * killed agent held, what the kernel dropped, a damaged file. They are laid to everyone who was sending.
 */
export class ListeningRecord {
  /** Names the spool, wherever its directory moves. */
  readonly id: string;
  /** From when an earlier run that did not stop in order may have lost messages. */
  readonly killedAt: number | null;
  private readonly file: string;
  private readonly heard: Map<string, number>;
  private savedAt = 0;
  private turns?: Repeater;

  constructor(directory: string) {
    this.file = path.join(directory, 'listening.json');
    const earlier = read(this.file);
    this.id = earlier?.id ?? randomUUID();
    this.killedAt = earlier?.safeUntil ?? null;
    this.heard = new Map(earlier?.heard);
  }

  hear(address: string, at: number): void {
    const silence = at - (this.heard.get(address) ?? 0);
    if (silence < SECOND) return;
    if (silence > RECENT) this.savedAt = 0;
    // A map keeps its order of insertion, so the longest silent comes first.
    this.heard.delete(address);
    this.heard.set(address, at);
    const [longestSilent] = this.heard.keys();
    if (this.heard.size > SENDERS_KEPT && longestSilent) this.heard.delete(longestSilent);
  }

  /** Each sender's share of a loss, rounded up. */
  share({ from, to }: TimeRange, count: number): [address: string, loss: Loss][] {
    const senders = [...this.heard].filter(([, at]) => at >= from - RECENT);
    return senders.map(([address]) => [address, { from, to, count: Math.ceil(count / senders.length) }]);
  }

  keep(safeUntil: () => number): void {
    this.turns = new Repeater('note that the agent is listening', TURN, async () => {
      const isDue = this.heard.size > 0 && Date.now() - this.savedAt >= SAVE_EVERY;
      if (!isDue) return;
      this.savedAt = Date.now();
      await this.save(safeUntil());
    });
  }

  async close(): Promise<void> {
    if (!this.turns) return;
    await this.turns.stop();
    // If this fails, the next start records a gap too many.
    await this.save(null).catch(() => undefined);
  }

  private async save(safeUntil: number | null): Promise<void> {
    const record: z.infer<typeof saved> = { version: 1, id: this.id, safeUntil, heard: [...this.heard] };
    await writeFile(`${this.file}.new`, JSON.stringify(record), { mode: 0o600, flush: true });
    await rename(`${this.file}.new`, this.file);
  }
}
