/** What is to happen in each second to come. */
export class Agenda {
  private readonly seconds = new Map<number, (() => void)[]>();

  at(second: number, happen: () => void): void {
    const due = this.seconds.get(second);
    if (due) due.push(happen);
    else this.seconds.set(second, [happen]);
  }

  run(second: number): void {
    for (const happen of this.seconds.get(second) ?? []) happen();
    this.seconds.delete(second);
  }
}
