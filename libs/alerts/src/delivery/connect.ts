import { once } from 'node:events';
import net from 'node:net';
import tls from 'node:tls';
import { allowedAddresses, type Resolver } from './guard';

/** Every TCP connection of a delivery is made here, to an address that the guard has passed. The signal ends it. */
export async function connect(
  host: string,
  port: number,
  signal: AbortSignal,
  resolve?: Resolver,
): Promise<net.Socket> {
  const allowed = (await allowedAddresses(host, resolve)).map((address) => ({
    address,
    family: net.isIP(address),
  }));
  signal.throwIfAborted();
  const socket = net.connect({
    host,
    port,
    signal,
    autoSelectFamily: true,
    lookup: (_host, _options, found) => process.nextTick(found, null, allowed),
  });
  // Whoever uses it hears of its errors. One that comes after they have finished must not end the process.
  await once(
    socket.on('error', () => undefined),
    'connect',
  );
  return socket;
}

/** The certificate must be one that Node trusts, for this host. */
export async function connectTls(host: string, port: number, signal: AbortSignal): Promise<net.Socket> {
  const socket = await connect(host, port, signal);
  const secure = tls.connect({ socket, host, servername: net.isIP(host) ? undefined : host });
  await once(
    secure.on('error', () => undefined),
    'secureConnect',
    { signal },
  );
  return secure;
}
