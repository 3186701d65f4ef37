/*
 * Who held an address, from the holdings of one realm (rule of evidence 3).
 *
 * A holding is sure between its records and merely possible beyond them. Only another session's records
 * can shorten it, and that is worked out here, when the question is asked, so a late record needs no rewrite.
 */
import { areSiblings, type Holding, subscriberOf } from '../sessions/holding';
import { endOfStamp, MINUTE, type TimeRange } from '../time/time';
import { prefixLength } from '../values/address';
import { groupBy } from '../values/group-by';
import { NetworkMap } from '../values/network-map';

export interface Holder {
  holding: Holding;
  possible: TimeRange;
  sure: TimeRange;
}

/** How long a silent session stays possible beside one that had the address too and is still reporting. */
export const SILENCE_BESIDE_RIVAL = 30 * MINUTE;

const rivalsOf = (holding: Holding, all: readonly Holding[]): Holding[] =>
  all.filter((other) => other.network === holding.network && !areSiblings(other.session, holding.session));

interface Beginning {
  possible: number;
  /** From here it ends the claims of sessions that had fallen silent. */
  claim: number;
  sure: number;
}

/**
 * An address applies back to the session's start, unless another session showed it in between. Then that
 * stretch is not sure; and if the other gave it up before this one showed it, it was the other's alone.
 */
function beginning(holding: Holding, all: readonly Holding[]): Beginning {
  const between = rivalsOf(holding, all).filter(
    (rival) => rival.confirmed > holding.possibleFrom && rival.shown < holding.shown,
  );
  const gone = between.filter((rival) => rival.until <= holding.shown);
  return {
    possible: gone.reduce((latest, rival) => Math.max(latest, rival.confirmed), holding.possibleFrom),
    claim: gone.length > 0 ? holding.shown : holding.from,
    sure: between.length > 0 ? holding.shown : holding.from,
  };
}

/** After its last record a holding lasts until another session is known to have had the address. */
function ending(holding: Holding, all: readonly Holding[], claimOf: (rival: Holding) => number): number {
  if (holding.until === holding.confirmed) return holding.until;
  const takenAt = (rival: Holding): number => {
    const claim = claimOf(rival);
    if (claim >= holding.confirmed && claim > holding.from) return Math.max(claim - 1, holding.confirmed);
    const patience = holding.confirmed + SILENCE_BESIDE_RIVAL;
    return rival.confirmed > patience ? patience : Infinity;
  };
  return rivalsOf(holding, all).reduce((end, rival) => Math.min(end, takenAt(rival)), holding.until);
}

/** Indexes the holdings of one realm, to be asked about many addresses and times. */
export class Holders {
  private readonly byNetwork: Map<string, Holding[]>;
  private readonly subnets: NetworkMap<Holding[]>;
  private readonly beginnings = new Map<Holding, Beginning>();
  private readonly judged = new Map<Holding, Holder>();

  constructor(holdings: readonly Holding[]) {
    this.byNetwork = groupBy(holdings, (holding) => holding.network);
    this.subnets = new NetworkMap([...this.byNetwork].filter(([network]) => network.includes('/')));
  }

  /** Everyone who may have had the address at some moment of the range. A longer prefix hides a shorter one. */
  during(address: string, { from, to }: TimeRange): Holder[] {
    const matching = (this.byNetwork.get(address) ?? [])
      .concat(...this.subnets.containing(address))
      .filter((holding) => holding.possibleFrom <= to && endOfStamp(holding.until) >= from)
      .map((holding) => this.judge(holding))
      .filter(({ possible }) => possible.from <= to && endOfStamp(possible.to) >= from);
    const hides = (longer: Holder, shorter: Holder): boolean =>
      prefixLength(longer.holding.network) > prefixLength(shorter.holding.network) &&
      longer.possible.from <= from &&
      longer.possible.to >= to &&
      // A session that fell silent before the subnet was given out does not outrank it.
      (longer.sure.to >= from || longer.sure.to >= shorter.sure.from);
    return matching.filter((holder) => !matching.some((other) => hides(other, holder)));
  }

  /** The one subscriber who held the address at that moment; undefined if there was none, or several. */
  soleHolder(address: string, at: number): Holding | undefined {
    const holdings = this.during(address, { from: at, to: at }).map(({ holding }) => holding);
    return new Set(holdings.map(subscriberOf)).size === 1 ? holdings[0] : undefined;
  }

  private beginningOf(holding: Holding): Beginning {
    const found =
      this.beginnings.get(holding) ?? beginning(holding, this.byNetwork.get(holding.network) ?? []);
    this.beginnings.set(holding, found);
    return found;
  }

  private judge(holding: Holding): Holder {
    let holder = this.judged.get(holding);
    if (!holder) {
      const others = this.byNetwork.get(holding.network) ?? [];
      const { possible, sure } = this.beginningOf(holding);
      holder = {
        holding,
        possible: { from: possible, to: ending(holding, others, (rival) => this.beginningOf(rival).claim) },
        sure: { from: sure, to: holding.confirmed },
      };
      this.judged.set(holding, holder);
    }
    return holder;
  }
}
