import { RELAY_ENVELOPE } from '#libs/domain';

const ENVELOPE = new RegExp(`^${RELAY_ENVELOPE}`);

/**
 * Some devices put several lines in one datagram, and a relay gives them one header. Each gets a copy, or the
 * later ones would pass for the relay's own. Null for any other message.
 */
export function relayedLines(message: string): string[] | null {
  const [envelope] = (message.includes('\n') && ENVELOPE.exec(message)) || [];
  if (envelope === undefined) return null;
  const lines = message.slice(envelope.length).split('\n');
  return lines.filter((line) => /[^\r\0]/.test(line)).map((line) => envelope + line);
}
