import type { Severity } from './alert';

export const MAIL_SECURITIES = ['starttls', 'tls', 'none'] as const;
export const SYSLOG_TRANSPORTS = ['udp', 'tcp', 'tls'] as const;

export interface WebhookTarget {
  kind: 'webhook';
  url: string;
  failoverUrl: string | null;
}

export interface EmailTarget {
  kind: 'email';
  host: string;
  port: number;
  security: (typeof MAIL_SECURITIES)[number];
  username: string | null;
  from: string;
  to: string[];
}

export interface SyslogTarget {
  kind: 'syslog';
  host: string;
  port: number;
  transport: (typeof SYSLOG_TRANSPORTS)[number];
}

/** It is stored as it is. */
export type AlertTarget = WebhookTarget | EmailTarget | SyslogTarget;

/** Somewhere that alerts are sent. */
export interface AlertChannelFields {
  name: string;
  enabled: boolean;
  leastSeverity: Severity;
  namesSubscribers: boolean;
  target: AlertTarget;
  /** A webhook's signing secret, or a mail server's password. */
  sealedSecret: string | null;
}
