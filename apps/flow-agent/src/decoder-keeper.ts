import { SECOND } from '#libs/domain';
import type { FlowDecoder } from '#libs/flows';
import type { FlowMemory } from '#libs/queue';
import { persist, Repeater } from '#libs/telemetry';

const KEPT = ['templates', 'sequences'] as const;

/** Gives a decoder what its forerunner knew, and saves what it learns. */
export class DecoderKeeper {
  private turns?: Repeater;
  private waiting = 0;

  constructor(
    private readonly decoder: FlowDecoder,
    private readonly memory: FlowMemory,
  ) {}

  async start(): Promise<void> {
    for (const what of KEPT) this.decoder[what].restore(await this.memory.load(what), Date.now());
    this.turns = new Repeater('save the flow templates', SECOND / 2, () => this.save());
  }

  async stop(): Promise<void> {
    await this.turns?.stop();
    await this.save();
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
