import { Inject, Injectable } from '@nestjs/common';
import {
  flowsAreOptional,
  flowsGiveWay,
  listenersOf,
  SETTINGS,
  type Settings,
  StartupError,
} from '#libs/config';
import { SECOND } from '#libs/domain';
import { type DataSet, FlowDecoder, type FlowReading, flowMessage } from '#libs/flows';
import { AgentTransport, LiveRules, Spooling, UdpListener } from '#libs/intake';
import { Counters, FlowMemory } from '#libs/queue';
import { log, warnOccasionally, within } from '#libs/telemetry';
import { DecoderKeeper } from './decoder-keeper';

const TURN = 100;
/** A sample is only the start of a packet: its records could hold destinations, which a site may not keep. */
const SAMPLED_BYTES = 20;

@Injectable()
export class FlowTransport extends AgentTransport {
  private readonly decoder = new FlowDecoder({
    record: (set, reading) => this.onRecord(set, reading),
    fault: (address, reason, detail, datagram) => {
      this.reject(address, reason, detail, datagram.toString('hex', 0, SAMPLED_BYTES));
      if (reason === 'malformed') this.noteLost(address, Date.now());
    },
    waits: ({ address, header, templateId }) => {
      const detail = `data waits for template ${templateId} of domain ${header.domain}`;
      this.batcher.noteSample(address, 'no-template', detail, '');
      warnOccasionally(
        `template ${address}`,
        `From ${address}, ${detail}. Have it send its templates every minute.`,
      );
    },
    givenUp: ({ address, receivedAt }) => {
      this.tally.count('dropped', 'no-template');
      this.noteLost(address, receivedAt);
      warnOccasionally(
        `given up ${address}`,
        `Dropping flow data from ${address}: no template that fits it has come.`,
      );
    },
    missing: (address, loss) => {
      this.tally.missing(loss.count);
      this.batcher.noteLoss(address, loss);
      warnOccasionally(
        `missing ${address}`,
        `Flow packets from ${address} were lost on the way: its sequence has a gap of ${loss.count}.`,
      );
    },
  });
  private readonly keeper: DecoderKeeper;
  private udp?: UdpListener;
  private turns?: NodeJS.Timeout;

  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    rules: LiveRules,
    counters: Counters,
    spooling: Spooling,
    memory: FlowMemory,
  ) {
    super('flow', { messages: 2000, linger: 100 }, rules, counters, spooling);
    this.keeper = new DecoderKeeper(this.decoder, memory);
  }

  protected async openSockets(): Promise<void> {
    await this.keeper.start();
    const udp = new UdpListener(
      listenersOf(this.settings).flow,
      (datagram, remote) => {
        const address = this.knownSender(remote.address);
        if (address !== null) this.decoder.receive(datagram, address, remote.port, Date.now());
      },
      // The exporters' sequence numbers show whose they were.
      (howMany) => this.tally.count('dropped', 'kernel', howMany),
    );
    try {
      if (flowsGiveWay(this.settings))
        throw new StartupError('Another listener has the port. Set HB_FLOW_PORT to a free one.');
      await udp.open();
    } catch (error) {
      if (!(error instanceof StartupError && flowsAreOptional(this.settings))) throw error;
      return log.warn(`Not receiving NetFlow or IPFIX. ${error.message}`);
    }
    this.udp = udp;
    this.turns = setInterval(() => {
      this.release();
      this.decoder.settle(Date.now());
    }, TURN);
  }

  protected async closeSockets(): Promise<void> {
    await this.udp?.drain();
    await this.udp?.close();
    clearInterval(this.turns);
    while (!this.release()) await this.batcher.flush();
    this.decoder.settle(Infinity);
    await Promise.all([this.batcher.flush(), within(2 * SECOND, this.keeper.stop(), undefined)]);
  }

  /** False if it stopped for want of room. */
  private release(): boolean {
    this.decoder.release(() => !this.batcher.busy);
    return !this.batcher.busy;
  }

  private onRecord(set: DataSet, reading: FlowReading): void {
    const { address } = set;
    if ('event' in reading) {
      const port = 'of' in reading.event ? reading.event.destinationPort : undefined;
      if (port !== undefined && this.rules.filteredPorts.includes(port)) {
        this.tally.count('filtered', 'port');
        return this.batcher.noteFiltered(address);
      }
    } else if ('advice' in reading) {
      warnOccasionally(`advice ${address}`, `Ignoring flows from ${address}: ${reading.advice}.`);
    }
    this.accept(address, flowMessage(set, reading));
  }

  private noteLost(address: string, at: number): void {
    this.batcher.noteLoss(address, { from: at, to: at, count: 1 });
  }
}
