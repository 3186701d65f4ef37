import { readFileSync } from 'node:fs';
import { rename, rm, writeFile } from 'node:fs/promises';
import path from 'node:path';
import type { Settings } from '#libs/config';
import type { Channel, IntakeRules } from '#libs/domain';
import { digestOf, type DigestedRules } from './published-rules';
import { spoolRoot } from './spool-reports';

/** The rules that an agent last read, beside its spool, to start from while Redis is away. Secrets stay sealed. */
export class KeptRules {
  private readonly file: string;

  constructor(settings: Settings, channel: Channel) {
    this.file = path.join(spoolRoot(settings), channel, 'rules.json');
  }

  /** Null if there are none, or they are damaged. */
  read(): DigestedRules | null {
    try {
      const { digest, rules } = JSON.parse(readFileSync(this.file, 'utf8')) as DigestedRules;
      return digest === digestOf(JSON.stringify(rules)) ? { digest, rules } : null;
    } catch {
      return null;
    }
  }

  async save(rules: IntakeRules): Promise<void> {
    // Agents that share a data directory share the file.
    const draft = `${this.file}.${process.pid}`;
    const kept: DigestedRules = { digest: digestOf(JSON.stringify(rules)), rules };
    await writeFile(draft, JSON.stringify(kept), { mode: 0o600, flush: true }).catch(
      async (error: unknown) => {
        await rm(draft, { force: true });
        throw error;
      },
    );
    await rename(draft, this.file);
  }
}
