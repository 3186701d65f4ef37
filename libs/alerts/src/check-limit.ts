import { type Finding, MINUTE } from '#libs/domain';
import { within } from '#libs/telemetry';

const LONGEST_MINUTES = 2;

/** A dead mount answers nothing and refuses nothing. The rule that looks at it must not stop all the others. */
export class CheckLimit {
  private readonly unfinished = new Set<string>();

  /** A check that was given up is not begun again until it ends: each would hold one of Node's few threads. */
  async run(rule: string, check: () => Promise<Finding[]>): Promise<Finding[]> {
    if (!this.unfinished.has(rule)) {
      this.unfinished.add(rule);
      const checking = check().finally(() => this.unfinished.delete(rule));
      const found = await within(LONGEST_MINUTES * MINUTE, checking, null);
      if (found) return found;
    }
    throw new Error(`Its check has not ended in ${LONGEST_MINUTES} minutes. A disk or a server may hang`);
  }
}
