import { IANAZone } from 'luxon';
import { DAY, HOUR, PROTOCOLS, SECOND } from '#libs/domain';
import {
  type Accounting,
  type Curve,
  type Emission,
  householdHabits,
  Isp,
  live,
  passing,
  type TrueConnection,
  weeklyCurve,
} from '#libs/simulator';

// As much as two cores store in half a minute.
const SUBSCRIBERS = 160;
const CONNECTIONS_PER_SECOND = 0.3;
/** A chart of two weeks begins at a midnight, up to a day earlier. */
export const HISTORY_DAYS = 15;

const DAY_SECONDS = DAY / SECOND;

export interface PastDay {
  connections: TrueConnection[];
  accounting: Accounting[];
}

/** An ordinary visit to a web site. */
const makesGoodExample = ({ kind, protocol, destinationPort, started, ended }: TrueConnection): boolean =>
  kind === 'connection' && protocol === PROTOCOLS.tcp && destinationPort === 443 && ended - started > 30;

/** One ISP lives through its past and on through the present, so that there is no seam between them. */
export class DemoIsp {
  /** A connection of about an hour ago. */
  example?: TrueConnection;
  private readonly isp: Isp;
  private readonly curve: Curve;
  private readonly over: TrueConnection[] = [];
  /** The opening lines of connections that last into the present. */
  private readonly stillOpen: string[] = [];

  /** `present` is in Unix seconds. Evenings fall where the zone's do. */
  constructor(
    private readonly present: number,
    zone: string,
  ) {
    this.curve = weeklyCurve(IANAZone.create(zone).offset(present * SECOND) * 60);
    this.isp = new Isp({
      seed: 1,
      subscribers: SUBSCRIBERS,
      start: present - HISTORY_DAYS * DAY_SECONDS,
      dnsShare: 0,
      habits: householdHabits(this.curve, present),
      logsFrom: present,
      onTruth: (truth) => {
        if (truth.type !== 'connection' || truth.ended >= present) return;
        this.over.push(truth);
        if (truth.ended < present - HOUR / SECOND && makesGoodExample(truth)) this.example = truth;
      },
    });
  }

  *pastDays(): Generator<PastDay> {
    while (this.isp.now < this.present) {
      const accounting: Accounting[] = [];
      for (const emission of passing(
        this.isp,
        this.isp.now + DAY_SECONDS,
        CONNECTIONS_PER_SECOND,
        this.curve,
      )) {
        if (typeof emission === 'string') this.stillOpen.push(emission);
        else accounting.push(emission);
      }
      yield { connections: this.over.splice(0), accounting };
    }
  }

  /** After the past: first what is open and who is online, then each second as the clock reaches it. */
  async *fromNowOn(signal: AbortSignal): AsyncGenerator<Emission[]> {
    yield [...this.stillOpen, ...this.isp.rollCall()];
    yield* live(this.isp, CONNECTIONS_PER_SECOND, signal, this.curve);
  }
}
