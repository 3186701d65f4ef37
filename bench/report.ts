export const grouped = (value: number): string => Math.round(value).toLocaleString('en');

export const cpuText = (perEvent: [string, number][]): string =>
  [
    ...perEvent.filter(([, spent]) => spent >= 0.1).map(([name, spent]) => `${name} ${spent.toFixed(1)}`),
    `in all ${perEvent.reduce((sum, [, spent]) => sum + spent, 0).toFixed(1)}`,
  ].join(', ');

/** Prints whether a target is met. A miss makes the benchmark fail. */
export function judge(target: string, isMet: boolean): void {
  console.log(`  ${isMet ? 'Met   ' : 'MISSED'}  ${target}`);
  if (!isMet) process.exitCode = 1;
}
