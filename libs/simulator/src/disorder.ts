import type { Random } from './random';
import type { Emission } from './truth';

/** What networks and relays do to logs. */
export interface Disorder {
  /** Messages are drawn at random from a window of this many. */
  shuffle: number;
  /** The share of messages that come twice. */
  repeats: number;
  /** All accounting comes after all syslog. */
  lateRadius: boolean;
}

function* repeated(emissions: Iterable<Emission>, share: number, random: Random): Generator<Emission> {
  for (const emission of emissions) {
    yield emission;
    if (random.chance(share)) yield emission;
  }
}

function* shuffled(emissions: Iterable<Emission>, size: number, random: Random): Generator<Emission> {
  const window: Emission[] = [];
  function* draw(): Generator<Emission> {
    const [index, last] = [random.below(window.length), window.pop()];
    if (last === undefined) return;
    yield window[index] ?? last;
    if (index < window.length) window[index] = last;
  }
  for (const emission of emissions) if (window.push(emission) >= size) yield* draw();
  while (window.length > 0) yield* draw();
}

function* radiusLast(emissions: Iterable<Emission>): Generator<Emission> {
  const held: Emission[] = [];
  for (const emission of emissions) {
    if (typeof emission === 'string') yield emission;
    else held.push(emission);
  }
  yield* held;
}

export function disordered(
  emissions: Iterable<Emission>,
  disorder: Disorder,
  random: Random,
): Iterable<Emission> {
  const mixed = shuffled(repeated(emissions, disorder.repeats, random), disorder.shuffle, random);
  return disorder.lateRadius ? radiusLast(mixed) : mixed;
}
