import { once } from 'node:events';
import { accessSync, constants, mkdirSync, statSync } from 'node:fs';
import net from 'node:net';
import { type Settings, StartupError, unusableDataDirectory } from '#libs/config';

/** One instance to a data directory. The claim is a name in Linux's abstract sockets, so it ends with the process. */
export async function claimDirectory(settings: Settings): Promise<void> {
  const directory = settings.HB_DATA_DIR;
  try {
    // Others may pass through and not list, as PostgreSQL may run under another account.
    mkdirSync(directory, { recursive: true, mode: 0o711 });
    accessSync(directory, constants.W_OK);
  } catch (error) {
    throw unusableDataDirectory(settings, error);
  }
  if (process.platform !== 'linux') return;
  const { dev, ino } = statSync(directory);
  const claim = net.createServer((socket) => socket.destroy()).listen(`\0hummingbird ${dev} ${ino}`);
  await once(claim, 'listening').catch(() => {
    throw new StartupError(
      `An instance is already running in ${directory}. Stop it, or set another HB_DATA_DIR.`,
    );
  });
}
