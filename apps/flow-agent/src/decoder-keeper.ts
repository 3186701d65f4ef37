import { SECOND } from '#libs/domain';
import type { FlowDecoder } from '#libs/flows';
import type { FlowMemory } from '#libs/queue';
import { persist, Repeater, within } from '#libs/telemetry';

const KEPT = ['templates', 'sequences'] as const;

/** Gives a decoder what its forerunner knew, and saves what it learns. */
export class DecoderKeeper {
  private turns?: Repeater;
  private waiting = 0;

  constructor(
    private readonly decoder: FlowDecoder,
    private readonly memory: FlowMemory,
  ) {}

  /** While Redis is away it resolves without them, and data waits for its template as usual. */
  async start(): Promise<void> {
    const restored = persist('read the flow templates', () => this.restore());
    this.turns = new Repeater('save the flow templates', SECOND / 2, () => restored.then(() => this.save()));
    await within(SECOND, restored, undefined);
  }

  async stop(): Promise<void> {
    await this.turns?.stop();
    await this.save();
  }

  private async restore(): Promise<void> {
    const [templates, sequences] = await Promise.all([
      this.memory.load('templates'),
      this.memory.load('sequences'),
    ]);
    this.decoder.templates.restore(templates, Date.now());
    this.decoder.sequences.restore(sequences, Date.now());
    for (const key of Object.keys(templates))
      if (this.decoder.templates.get(key)) this.decoder.waiting.templateCame(key);
  }

  private async save(): Promise<void> {
    for (const what of KEPT) {
      const changes = this.decoder[what].takeChanges();
      await persist(`save the flow ${what}`, () => this.memory.save(what, changes));
    }
    const { size } = this.decoder.waiting;
    if (size > 0 || this.waiting > 0) await this.memory.reportWaiting(size);
    this.waiting = size;
  }
}
