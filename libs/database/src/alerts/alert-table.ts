/** A `timestamptz` as epoch milliseconds, which the driver gives as a number. */
export const millis = (time: string): string => `round(date_part('epoch', ${time}) * 1000)`;

/** The domain's Alert, from row `a`. */
export const ALERT_FIELDS = `a.id, a.rule, a.key, a.title, a.severity, a.subject, a.summary, a.subscriber, a.page,
  ${millis('a.fired_at')} AS "firedAt", ${millis('a.resolved_at')} AS "resolvedAt"`;

/** Null unless alert `a` is silenced. It follows the domain's `silences`. */
export const SILENCED_UNTIL = `(
  SELECT max(until) FROM alert_silences s
  WHERE until > now() AND coalesce(s.rule, a.rule) = a.rule AND coalesce(s.key, a.key) = a.key
)`;
