import { createSocket } from 'node:dgram';
import { isIPv6 } from 'node:net';
import { hostname } from 'node:os';
import { finished } from 'node:stream/promises';
import type { SyslogTarget } from '#libs/domain';
import { connect, connectTls } from './connect';
import { allowedAddresses } from './guard';
import { headline, type Message } from './message';

const LOCAL0 = 16;
const LEVELS = { critical: 2, warning: 4, notice: 5, info: 6 };

/** RFC 5424, with the rule as its MSGID. */
export function syslogLine(message: Message): string {
  const { type, at, alert } = message;
  const priority = LOCAL0 * 8 + LEVELS[type === 'fired' ? alert.severity : 'notice'];
  const text = `${headline(message)}. ${alert.summary} [${alert.id}]`.replace(/\p{Cc}/gu, ' ');
  return `<${priority}>1 ${at} ${hostname().replace(/[^!-~]/g, '') || '-'} hummingbird - ${alert.rule} - ${text}`;
}

async function sendDatagrams(host: string, port: number, lines: string[]): Promise<void> {
  const addresses = await allowedAddresses(host);
  // Nothing tells whether one was heard, and most collectors listen on IPv4.
  const address = addresses.find((each) => !isIPv6(each)) ?? addresses[0];
  if (address === undefined) throw new Error(`${host} has no address`);
  const socket = createSocket(isIPv6(address) ? 'udp6' : 'udp4');
  try {
    for (const line of lines)
      await new Promise<void>((sent, failed) => {
        socket.removeAllListeners('error').on('error', failed);
        socket.send(line, port, address, (error) => (error ? failed(error) : sent()));
      });
  } finally {
    socket.close();
  }
}

/** One line each. Plain TCP ends each with a newline, and TLS counts octets, as RFC 5425 asks. */
export async function sendSyslog(
  { host, port, transport }: SyslogTarget,
  messages: readonly Message[],
  signal: AbortSignal,
): Promise<void> {
  const lines = messages.map(syslogLine);
  if (transport === 'udp') return sendDatagrams(host, port, lines);
  const socket = await (transport === 'tls' ? connectTls : connect)(host, port, signal);
  const framed = lines.map((line) =>
    transport === 'tls' ? `${Buffer.byteLength(line)} ${line}` : `${line}\n`,
  );
  // It stays open to the signal's end or the collector's: closing with anything unread would reset it.
  await finished(socket.resume().end(framed.join('')), { readable: false, signal });
}
