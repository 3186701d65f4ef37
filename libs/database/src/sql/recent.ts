import { messageOf, SECOND } from '#libs/domain';
import { warnOccasionally } from '#libs/telemetry';

/** A reading that is at most a second old. While PostgreSQL is away the last one serves, so that work goes on. */
export class Recent<Value> {
  private last?: Value;
  private freshUntil = 0;

  constructor(
    private readonly what: string,
    private readonly read: () => Promise<Value>,
  ) {}

  async get(): Promise<Value> {
    if (this.last !== undefined && Date.now() < this.freshUntil) return this.last;
    try {
      return await this.refresh();
    } catch (error) {
      if (this.last === undefined) throw error;
      warnOccasionally(this.what, `Cannot refresh the ${this.what}: ${messageOf(error)}`);
      this.freshUntil = Date.now() + 10 * SECOND;
      return this.last;
    }
  }

  async refresh(): Promise<Value> {
    this.last = await this.read();
    this.freshUntil = Date.now() + SECOND;
    return this.last;
  }

  expire(): void {
    this.freshUntil = 0;
  }
}
