/** The header that docs/relays.md has a relay put before a message: its time, and the sender's address. */
const ENVELOPE = /^<\d{1,3}>1 \S{1,40} \S{1,255} - - - - /;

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
