import { codeOf, InvalidInput, messageOf, StorageUnavailable } from '#libs/domain';

/** Stops start-up. The message says what is wrong and what to do, and is shown without a stack. */
export class StartupError extends Error {}

export interface Listener {
  protocol: 'TCP' | 'UDP';
  host: string;
  port: number;
  hostSetting: string;
  portSetting: string;
}

export function cannotListen(
  { protocol, host, port, hostSetting, portSetting }: Listener,
  error: unknown,
): StartupError {
  const where = `${protocol} port ${port} on ${host}`;
  switch (codeOf(error)) {
    case 'EADDRINUSE':
      return new StartupError(
        `${where} is taken. Stop the program that uses it, or set ${portSetting} to a free port.`,
      );
    case 'EACCES':
      return new StartupError(
        `${where} needs privileges. Set ${portSetting} to 1024 or more, or grant CAP_NET_BIND_SERVICE.`,
      );
    case 'EADDRNOTAVAIL':
      return new StartupError(`${host} is not an address of this machine. Change ${hostSetting}.`);
    default:
      return new StartupError(
        `Cannot listen on ${where}: ${messageOf(error)}. Check ${hostSetting} and ${portSetting}.`,
      );
  }
}

/** Ends the process for an error that reached the top. */
export function exitWith(error: unknown): never {
  const unexpected =
    error instanceof Error &&
    !(error instanceof StartupError || error instanceof InvalidInput || error instanceof StorageUnavailable);
  process.stderr.write(`hummingbird: ${(unexpected && error.stack) || messageOf(error)}\n`);
  process.exit(1);
}
