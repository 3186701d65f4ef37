import { createRequire } from 'node:module';
import type { EmailTarget } from '#libs/domain';
import { connect } from './connect';
import { headline, type Message } from './message';

function subjectOf(messages: readonly Message[]): string {
  const lead =
    messages.find(({ type, alert }) => type === 'fired' && alert.severity === 'critical') ??
    messages.find(({ type }) => type === 'fired') ??
    messages[0];
  return `[HummingBird] ${lead ? headline(lead) : ''}${messages.length > 1 ? `, and ${messages.length - 1} more` : ''}`;
}

function paragraphOf(message: Message): string {
  const { summary, firedAt, resolvedAt } = message.alert;
  const times = `Fired at ${firedAt}${resolvedAt === null ? '' : `, resolved at ${resolvedAt}`}.`;
  return `${headline(message)}\n${summary}\n${times}\n`;
}

/** One mail in plain text for the whole batch. Resolves to the recipients that the server refused, if it took others. */
export async function sendEmail(
  { host, port, security, username, from, to }: EmailTarget,
  password: string | null,
  messages: readonly Message[],
  signal: AbortSignal,
): Promise<string[]> {
  // Loaded at first use, to keep it out of the API's start.
  const { createTransport } = createRequire(__filename)('nodemailer') as typeof import('nodemailer');
  const connection = await connect(host, port, signal);
  try {
    const { rejected } = await createTransport({
      connection,
      host,
      port,
      secure: security === 'tls',
      requireTLS: security === 'starttls',
      ignoreTLS: security === 'none',
      auth: username === null ? undefined : { user: username, pass: password ?? '' },
    }).sendMail({
      from,
      to,
      subject: subjectOf(messages),
      text: messages.map(paragraphOf).join('\n'),
      headers: { 'Auto-Submitted': 'auto-generated' },
    });
    return rejected;
  } finally {
    connection.destroy();
  }
}
