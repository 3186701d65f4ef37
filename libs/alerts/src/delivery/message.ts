import { type AlertEvent, iso, isoOrNull, type Severity } from '#libs/domain';

/** An event as it leaves. Webhooks carry it as it is, so its fields are fixed. */
export interface Message {
  /** The same in every attempt, so that a receiver can tell a repeat. */
  id: string;
  type: AlertEvent['type'];
  at: string;
  alert: {
    id: string;
    rule: string;
    title: string;
    severity: Severity;
    subject: string;
    summary: string;
    subscriber: string | null;
    firedAt: string;
    resolvedAt: string | null;
  };
}

export function messageFor({ type, alert }: AlertEvent, namesSubscribers: boolean): Message {
  const { id, rule, title, severity, subject, summary, firedAt } = alert;
  const resolvedAt = type === 'resolved' ? alert.resolvedAt : null;
  return {
    id: `${id}.${type}`,
    type,
    at: iso(resolvedAt ?? firedAt),
    alert: {
      id,
      rule,
      title,
      severity,
      subject,
      summary,
      subscriber: namesSubscribers ? alert.subscriber : null,
      firedAt: iso(firedAt),
      resolvedAt: isoOrNull(resolvedAt),
    },
  };
}

/** `CRITICAL Device silent: cgn1` */
export const headline = ({ type, alert: { severity, title, subject, subscriber } }: Message): string =>
  `${(type === 'fired' ? severity : type).toUpperCase()} ${title}: ${subject}${subscriber === null ? '' : ` (${subscriber})`}`;
