import type { KeptProcess } from './kept-process';

/** A server of this instance's own, ready to be started. It listens on loopback, with a generated password. */
export interface PrivateServer {
  url: string;
  server: KeptProcess;
}
