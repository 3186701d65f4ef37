import { accessSync, constants, mkdirSync } from 'node:fs';
import { claim, type Settings, StartupError, unusableDataDirectory } from '#libs/config';

/** One instance to a data directory. */
export async function claimDirectory(settings: Settings): Promise<void> {
  const directory = settings.HB_DATA_DIR;
  try {
    // Others may pass through and not list, as PostgreSQL may run under another account.
    mkdirSync(directory, { recursive: true, mode: 0o711 });
    accessSync(directory, constants.W_OK);
  } catch (error) {
    throw unusableDataDirectory(settings, error);
  }
  if (!(await claim(directory)))
    throw new StartupError(
      `An instance is already running in ${directory}. Stop it, or set another HB_DATA_DIR.`,
    );
}
