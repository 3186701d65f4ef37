import dgram from 'node:dgram';
import { once } from 'node:events';
import net from 'node:net';
import { promisify } from 'node:util';
import { hostAndPort, StartupError, udpTypeOf } from '#libs/config';
import { messageOf } from '#libs/domain';

export interface SyslogClient {
  send(lines: string[]): Promise<void>;
  close(): void;
}

async function overTcp(host: string, port: number, from?: string): Promise<SyslogClient> {
  // A failure reaches the caller through the write that meets it.
  const socket = net.connect({ port, host, localAddress: from }).on('error', () => undefined);
  await once(socket.resume(), 'connect');
  const write = promisify<string, void>(socket.write.bind(socket));
  return { send: (lines) => write(`${lines.join('\n')}\n`), close: () => socket.destroySoon() };
}

async function overUdp(host: string, port: number, from?: string): Promise<SyslogClient> {
  const socket = dgram.createSocket(udpTypeOf(host));
  if (from !== undefined) socket.bind(0, from);
  let failure: Error | undefined;
  socket.on('error', (error) => (failure = error)).connect(port, host);
  await once(socket, 'connect');
  const send = promisify<string, number>(socket.send.bind(socket));
  return {
    async send(lines) {
      for (const line of lines.slice(0, -1)) socket.send(line);
      await send(lines.at(-1) ?? '');
      if (failure) throw failure;
    },
    close: () => socket.close(),
  };
}

export async function syslogClient(
  transport: 'tcp' | 'udp',
  host: string,
  port: number,
  from?: string,
): Promise<SyslogClient> {
  const explain = (error: unknown): never => {
    const where = hostAndPort(host, port);
    throw new StartupError(
      `Cannot send syslog to ${where}: ${messageOf(error)}. Is HummingBird running there?`,
    );
  };
  const client = await (transport === 'tcp' ? overTcp : overUdp)(host, port, from).catch(explain);
  return { ...client, send: (lines) => client.send(lines).catch(explain) };
}
