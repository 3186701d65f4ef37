import { type RandomGenerator, xoroshiro128plus } from 'pure-rand';

/** Seeded, so that one seed always gives the same traffic. */
export class Random {
  private readonly generator: RandomGenerator;

  constructor(seed: number) {
    this.generator = xoroshiro128plus(seed);
    // The first numbers from a small seed are small themselves.
    for (let skipped = 0; skipped < 16; skipped++) this.generator.unsafeNext();
  }

  /** From 0 up to, and not including, 1. */
  fraction(): number {
    return (this.generator.unsafeNext() >>> 0) / 2 ** 32;
  }

  chance(share: number): boolean {
    return this.fraction() < share;
  }

  below(limit: number): number {
    return Math.floor(this.fraction() * limit);
  }

  /** Like `below`, but low numbers are the likelier: 0 most of all, the more so the higher the power. */
  skewedBelow(limit: number, power: number): number {
    return Math.floor(this.fraction() ** power * limit);
  }

  exponential(mean: number): number {
    return Math.floor(-Math.log(1 - this.fraction()) * mean);
  }
}
