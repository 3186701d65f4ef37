import { readName, readText } from '#libs/domain';
import { givenTime } from './time-range';
import { readBy } from './validation';

export const readNote = (field: string, text: string): string | null =>
  readText(field, text.trim().replace(/\s+/g, ' '), 500) || null;

/** For what an operator states about a realm over a stretch of time. */
export const datedFields = {
  realm: readBy(readName).meta({
    description: 'Of its private addresses: see /devices/realms.',
    example: 'default',
  }),
  since: givenTime.meta({ description: 'ISO 8601 with a zone.', example: '2026-03-01T00:00:00Z' }),
  until: givenTime.nullable().meta({ description: 'When it ended. Null while it lasts.', example: null }),
  note: readBy(readNote).nullable().meta({ example: 'Order 4711' }),
};

export const datedDefaults = {
  realm: datedFields.realm.prefault('default'),
  until: datedFields.until.prefault(null),
  note: datedFields.note.prefault(null),
};
