import { api, body, type Schemas } from '../../api/client';
import { Problem } from '../../api/problem';
import type { Device } from './device';

export type Correction = Device['clockCorrections'][number];
export type Realm = Device['realms'][number];

/** Without an entry, the dialog adds one. */
export interface EntryOf<Entry> {
  device: Device;
  entry?: Entry;
}

/**
 * Adds, replaces or removes one entry, which is known by its start. The API takes the whole list, so that is read
 * anew first: a colleague's entry must not be lost. A refusal names the entry's own field.
 */
export async function replaceEntry<List extends 'realms' | 'clockCorrections'>(
  { id }: Device,
  list: List,
  before: Device[List][number] | undefined,
  after?: Device[List][number],
): Promise<void> {
  const params = { path: { id: String(id) } };
  const device = await body(api.GET('/api/v1/devices/{id}', { params }));
  const entries = [...device[list].filter(({ since }) => since !== before?.since), ...(after ? [after] : [])];
  const change: Schemas['DeviceUpdate'] = { [list]: entries };
  await api.PATCH('/api/v1/devices/{id}', { params, body: change }).catch((error: unknown) => {
    if (!(error instanceof Problem) || !error.field) throw error;
    const place = /^\w+\.\d+\./;
    throw new Problem(error.status, error.message.replace(place, ''), error.field.replace(place, ''));
  });
}
