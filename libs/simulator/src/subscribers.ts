import type { Agenda } from './agenda';
import type { Habits } from './habits';
import type { Random } from './random';
import type { Accounting, TrueSession } from './truth';

const SHORTEST_SESSION = 120;
/** Longer than a look-up's default tolerance on both sides, so that the truth has one answer. */
export const REST_SECONDS = 15;

export interface Login {
  session: TrueSession;
  /** The number of its address in the pool. */
  slot: number;
  used: { until: number; busySeconds: number };
}

const privateAddress = (slot: number): string =>
  `100.${64 + Math.floor(slot / 64_000)}.${Math.floor(slot / 250) % 256}.${1 + (slot % 250)}`;

/** Subscribers logging in and out. An address that is given up goes to whoever logs in next. */
export class Subscribers {
  private readonly online: (Login | undefined)[];
  private readonly freeSlots: number[] = [];
  private slots = 0;
  private sessionNumber: number;

  constructor(
    count: number,
    start: number,
    private readonly random: Random,
    private readonly agenda: Agenda,
    private readonly habits: Habits,
    private readonly account: (record: Accounting) => void,
  ) {
    this.online = new Array<Login | undefined>(count);
    this.sessionNumber = 0x80000000 + random.below(2 ** 30);
    for (let subscriber = 0; subscriber < count; subscriber++) {
      const first = start + habits.firstAbsence(random, start);
      agenda.at(first, () => this.logIn(subscriber, first));
    }
  }

  /** Someone who is online and will be a second from now. Low numbers are the heavy users. */
  pick(now: number): Login | undefined {
    const first = this.random.skewedBelow(this.online.length, 2);
    for (let step = 0; step < this.online.length; step++) {
      const login = this.online[(first + step) % this.online.length];
      if (login && login.session.ended > now + 1) return login;
    }
    return undefined;
  }

  reportAll(now: number): void {
    for (const login of this.online) {
      if (login) this.report('Interim-Update', now, login);
    }
  }

  private report(status: Accounting['status'], at: number, { session, used }: Login): void {
    if (!this.habits.busySeconds) return this.account({ status, at, session });
    used.busySeconds += this.habits.busySeconds(this.random, used.until, at);
    used.until = at;
    this.account({ status, at, session, busySeconds: used.busySeconds });
  }

  private logIn(subscriber: number, now: number): void {
    const { random, agenda, habits } = this;
    const slot = this.freeSlots.shift() ?? this.slots++;
    const downloadRate = habits.downloadRate(random, subscriber);
    const session: TrueSession = {
      type: 'session',
      username: `user${String(subscriber + 1).padStart(5, '0')}@isp.example`,
      sessionId: (this.sessionNumber++).toString(16),
      nas: `192.0.2.${1 + (subscriber % 2)}`,
      macAddress: `0200${subscriber.toString(16).padStart(8, '0')}`.replace(/..(?!$)/g, '$&:'),
      privateIp: privateAddress(slot),
      started: now,
      ended: now + SHORTEST_SESSION + habits.sessionLength(random, now),
      uploadRate: Math.floor(downloadRate / 8),
      downloadRate,
    };
    const login = { session, slot, used: { until: now, busySeconds: 0 } };
    this.online[subscriber] = login;
    this.account({ status: 'Start', at: now, session });
    for (let at = now + habits.interimAfter(now); at < session.ended; at += habits.interimAfter(at)) {
      agenda.at(at, () => this.report('Interim-Update', at, login));
    }
    agenda.at(session.ended, () => {
      this.online[subscriber] = undefined;
      this.report('Stop', session.ended, login);
    });
    agenda.at(session.ended + REST_SECONDS, () => this.freeSlots.push(slot));
    const back = session.ended + REST_SECONDS + habits.absence(random, session.ended);
    agenda.at(back, () => this.logIn(subscriber, back));
  }
}
