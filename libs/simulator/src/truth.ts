// What really happened in the simulated network. Times are whole Unix seconds, as its devices log them.

export interface TrueSession {
  type: 'session';
  username: string;
  sessionId: string;
  nas: string;
  macAddress: string;
  privateIp: string;
  started: number;
  /** When it will end, which may be after the simulation does. */
  ended: number;
  /** Bytes a second. */
  uploadRate: number;
  downloadRate: number;
}

export interface TrueConnection {
  type: 'connection';
  username: string;
  /** How the firewall logs it. */
  kind: 'connection' | 'translation';
  id: number;
  inbound: boolean;
  protocol: number;
  privateIp: string;
  privatePort: number;
  publicIp: string;
  publicPort: number;
  destinationIp: string;
  destinationPort: number;
  started: number;
  ended: number;
  bytes: number;
}

export type Truth = TrueSession | TrueConnection;

export interface Accounting {
  status: 'Start' | 'Interim-Update' | 'Stop';
  at: number;
  session: TrueSession;
  /** The counters are the session's rates times this. By default, its length so far. */
  busySeconds?: number;
}

/** What goes on the wire: a syslog line or an accounting record. */
export type Emission = string | Accounting;
