import createClient from 'openapi-fetch';
import { Problem } from './problem';
import type { components, paths } from './schema';

export type Schemas = components['schemas'];

/** The query of a GET route. */
export type QueryOf<Path extends keyof paths> = paths[Path] extends {
  get: { parameters: { query?: infer Query } };
}
  ? NonNullable<Query>
  : never;

/** Set by the session: what proves that a change comes from this page, and what to do once it has ended. */
export const credentials = { csrfToken: '', onRefused: (): void => undefined };

/** Typed by the OpenAPI document. A refusal is thrown as a Problem. */
export const api = createClient<paths>();

api.use({
  onRequest({ request }) {
    if (request.method !== 'GET' && credentials.csrfToken)
      request.headers.set('X-CSRF-Token', credentials.csrfToken);
  },
  async onResponse({ response, schemaPath }) {
    if (response.ok) return;
    const problem = await Problem.from(response);
    // A wrong password or code names its field, and leaves the sign-in as it was.
    if (problem.status === 401 && !problem.field && schemaPath !== '/api/v1/auth/login')
      credentials.onRefused();
    throw problem;
  },
  onError: ({ request }) =>
    request.signal.aborted
      ? undefined
      : new Problem(0, 'HummingBird is not answering. Check the connection.'),
});

/** The body of an answer: `await body(api.GET('/api/v1/status'))`. */
export async function body<Data>(call: Promise<{ data?: Data }>): Promise<Data> {
  return (await call).data as Data;
}

/** Saves a file of the API's. The browser streams it to disk, so its size does not matter. */
export function download(path: string): void {
  Object.assign(document.createElement('a'), { href: path, download: '' }).click();
}
