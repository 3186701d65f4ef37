/** A pattern for the header that docs/relays.md has a relay put before a message: its time, and the sender's address. */
export const RELAY_ENVELOPE = String.raw`<\d{1,3}>1 \S{1,40} \S{1,255} - - - - `;
