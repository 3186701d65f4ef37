import { api, body, type Schemas } from '../../api/client';
import { Problem } from '../../api/problem';
import { iso, readTime, wallClock } from '../../time/clock';
import type { Device } from './device';

export type Correction = Device['clockCorrections'][number];
export type Realm = Device['realms'][number];

/** Without an entry, the dialog adds one. */
export interface EntryOf<Entry> {
  device: Device;
  entry?: Entry;
}

/** With its offset, so that a time in the hour that repeats is saved as it was. */
export const typedTime = (at: string | null | undefined, zone: string): string =>
  at ? wallClock(at, zone, 'yyyy-MM-dd HH:mm:ss ZZ') : '';

export function readTyped(field: string, text: string, zone: string): string | null {
  if (text.trim() === '') return null;
  const instant = readTime(text, zone);
  if (instant === null) throw new Problem(400, `${field} must be like 2026-03-04 14:05`, field);
  return iso(instant);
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
