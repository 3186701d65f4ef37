import { InvalidInput, parseProtocol } from '#libs/domain';
import { readEndpoint, readWrittenPort } from '../written-address';
import type { Sighting } from './notice';

export type Fields = Partial<Record<keyof Sighting, string | null>>;

/** Null where the text is absent or cannot be read. */
export function attempt<Value>(
  read: (field: string, text: string) => Value,
  text?: string | null,
): Value | null {
  try {
    return text ? read('', text) : null;
  } catch (error) {
    if (error instanceof InvalidInput) return null;
    throw error;
  }
}

/** Empty where there is no address to ask about. */
export function sightingOf(fields: Fields): Sighting[] {
  const source = attempt(readEndpoint, fields.ip);
  const destination = attempt(readEndpoint, fields.destinationIp);
  const protocol = fields.protocol?.toLowerCase() ?? '';
  if (!source) return [];
  return [
    {
      ip: source.ip,
      // Reporters write 0 for a port that they do not know.
      port: (attempt(readWrittenPort, fields.port) ?? source.port) || null,
      time: fields.time || null,
      protocol: parseProtocol(protocol) ? protocol : null,
      destinationIp: destination?.ip ?? null,
      destinationPort: (attempt(readWrittenPort, fields.destinationPort) ?? destination?.port) || null,
    },
  ];
}
