import { mkdirSync } from 'node:fs';
import path from 'node:path';
import { claim, type Settings } from '#libs/config';
import { type Channel, messageOf } from '#libs/domain';
import { spoolRoot } from '#libs/queue';
import { log } from '#libs/telemetry';

/** The first of `syslog`, `syslog-2` and so on that no running agent has. An agent that can have none still runs. */
export async function claimSpool(settings: Settings, channel: Channel): Promise<string> {
  for (let number = 1; ; number++) {
    const directory = path.join(spoolRoot(settings), number === 1 ? channel : `${channel}-${number}`);
    try {
      mkdirSync(settings.HB_DATA_DIR, { recursive: true, mode: 0o711 });
      mkdirSync(directory, { recursive: true, mode: 0o700 });
      if (await claim(directory)) return directory;
    } catch (error) {
      log.warn(`There is no spool: ${messageOf(error)}. Set HB_DATA_DIR to a directory you can write to.`);
      return directory;
    }
  }
}
