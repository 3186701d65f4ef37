import { InvalidInput } from '#libs/domain';

export interface Choice {
  label: string;
  /** The fields to set in the request, to make this the reading. */
  change: Record<string, string>;
}

/** Input that has more than one reading. None is picked: the person asking chooses. */
export class Unclear extends InvalidInput {
  constructor(
    field: string,
    problem: string,
    readonly choices: Choice[],
  ) {
    super(field, problem);
  }
}
