import { Agenda } from './agenda';
import { asaLine } from './asa-lines';
import { Firewall } from './firewall';
import { type Habits, STEADY_HABITS } from './habits';
import { Random } from './random';
import { Subscribers } from './subscribers';
import type { Emission, Truth } from './truth';

export interface IspOptions {
  seed: number;
  subscribers: number;
  /** Unix seconds. */
  start: number;
  /** The chance that a DNS query comes before a connection. Queries are logged, and are no part of the truth. */
  dnsShare: number;
  habits?: Habits;
  /** A connection that ends before this second is in the truth alone, and has no lines. */
  logsFrom?: number;
  onTruth?: (truth: Truth) => void;
}

/** A small ISP with two NASes and one Cisco ASA, a second at a time. */
export class Isp {
  /** The next second to happen. */
  now: number;
  /** No connection outlasts this second. */
  closeBy = Infinity;
  private readonly random: Random;
  private readonly agenda = new Agenda();
  private readonly subscribers: Subscribers;
  private readonly firewall: Firewall;
  private readonly emitted: Emission[] = [];
  private owed = 0;

  constructor(private readonly options: IspOptions) {
    const { habits = STEADY_HABITS } = options;
    this.now = options.start;
    this.random = new Random(options.seed);
    this.firewall = new Firewall(this.random, this.agenda, habits);
    this.subscribers = new Subscribers(
      options.subscribers,
      options.start,
      this.random,
      this.agenda,
      habits,
      (record) => {
        if (record.status === 'Start') options.onTruth?.(record.session);
        this.emitted.push(record);
      },
    );
  }

  /** Lets a second pass in which that many connections open; or later, if nobody is online. */
  second(connections: number): Emission[] {
    this.agenda.run(this.now);
    for (this.owed += connections; this.owed > 0 && this.connect(false); this.owed--) {
      if (this.random.chance(this.options.dnsShare)) this.connect(true);
    }
    this.now++;
    return this.emitted.splice(0);
  }

  /** An Interim-Update from everyone online, so that accounting covers all that has happened. */
  rollCall(): Emission[] {
    this.subscribers.reportAll(this.now - 1);
    return this.emitted.splice(0);
  }

  private connect(isDns: boolean): boolean {
    const login = this.subscribers.pick(this.now);
    if (!login) return false;
    const connection = this.firewall.connect(login, this.now, this.closeBy, isDns);
    if (!isDns) this.options.onTruth?.(connection);
    if (connection.ended < (this.options.logsFrom ?? 0)) return true;
    this.emitted.push(asaLine(connection, true));
    const close = (): number => this.emitted.push(asaLine(connection, false));
    if (connection.ended === this.now) close();
    else this.agenda.at(connection.ended, close);
    return true;
  }
}
