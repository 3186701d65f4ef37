import { once } from 'node:events';
import { statSync } from 'node:fs';
import net from 'node:net';
import { codeOf } from '#libs/domain';

/** False if another process has the directory. The claim is a name in Linux's abstract sockets, so it ends with the process. */
export async function claim(directory: string): Promise<boolean> {
  if (process.platform !== 'linux') return true;
  const { dev, ino } = statSync(directory);
  const server = net
    .createServer((socket) => socket.destroy())
    .listen(`\0hummingbird ${dev} ${ino}`)
    .unref();
  try {
    await once(server, 'listening');
    return true;
  } catch (error) {
    if (codeOf(error) !== 'EADDRINUSE') throw error;
    return false;
  }
}
