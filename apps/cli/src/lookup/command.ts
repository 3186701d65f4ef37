import type { Command } from 'commander';
import type { LookupRequest } from '#libs/answers';
import type { Settings } from '#libs/config';

export function addLookupCommand(program: Command, settings: () => Settings): void {
  program
    .command('lookup')
    .description('say who held a public address and port at a time')
    .usage('[options] <ip> [port] <time>')
    .argument('<ip>', 'the public address')
    .argument('<port>', 'the public port; leave it out if it is not known')
    .argument('[time]', 'as the request writes it, such as 2026-03-04T14:05:09Z')
    .option('--until <time>', 'the end of a window that begins at the time')
    .option('--date-order <order>', 'for dates such as 04/03/2026: dmy, mdy or ymd')
    .option('--protocol <protocol>', 'a name such as tcp, or a number')
    .option('--destination-ip <ip>', 'the remote host')
    .option('--destination-port <port>', "the remote host's port")
    .option(
      '--tolerance-seconds <seconds>',
      "how far the requester's clock may be off (default: as in Settings)",
    )
    .option('--time-zone <zone>', 'the zone of a time that names none, such as Asia/Karachi')
    .option('--reference <text>', 'a case reference, kept with the answer')
    .option('--json', 'print the answer as the API gives it', false)
    .action(
      async (
        ip: string,
        second: string,
        third: string | undefined,
        options: Partial<LookupRequest> & { json: boolean },
      ) => {
        const { json, ...more } = options;
        const request = third === undefined ? { ip, time: second } : { ip, port: second, time: third };
        await (await import('./lookup.js')).lookup(settings(), { ...more, ...request }, json);
      },
    );
}
