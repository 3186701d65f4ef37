import type { components } from './schema';

type Details = components['schemas']['Problem'];

/** What the API refused, in its own words. Status 0 means that it was not reached. */
export class Problem extends Error {
  constructor(
    readonly status: number,
    detail: string,
    /** The input at fault, if one is. */
    readonly field?: string,
    /** Where that input has several readings. */
    readonly choices: Details['choices'] = [],
  ) {
    super(detail);
  }

  static async from(response: Response): Promise<Problem> {
    // A proxy in front of the API may answer with a page of its own.
    const body = (await response.json().catch(() => null)) as Partial<Details> | null;
    return new Problem(
      response.status,
      body?.detail ?? `The server answered ${response.status}.`,
      body?.field,
      body?.choices,
    );
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
