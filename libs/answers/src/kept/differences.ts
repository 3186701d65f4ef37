import type { Answer, AnswerCandidate } from '../lookup/answer';
import type { Warning } from '../lookup/warnings';

const MOST_NAMED = 5;
/** While one of these holds, no address is called foreign. */
const UNSEARCHED: Warning['code'][] = ['backlog', 'set-aside', 'clock-offset'];

/** Tells holders apart as a verdict does: an IMSI or a phone number separates those who share a user name. */
function holderOf({ username, privateIp, evidence }: AnswerCandidate): string {
  const session = evidence[0]?.session;
  if (!session) return `an unknown holder of ${privateIp}`;
  const name = username ?? session.macAddress ?? `session ${session.sessionId}`;
  const mobile = session.imsi ? `IMSI ${session.imsi}` : session.msisdn;
  return mobile ? `${name} (${mobile})` : name;
}

const listed = (holders: string[]): string =>
  holders.slice(0, MOST_NAMED).join(', ') +
  (holders.length > MOST_NAMED ? ` and ${holders.length - MOST_NAMED} more` : '');

/**
 * What a requester who was given `before` would need to be told, in words. More evidence for the same holder is no
 * difference, nor is becoming certain: nearly every answer about the last few minutes does that.
 */
export function differences(before: Answer, now: Answer): string[] {
  const [were, are] = [new Set(before.candidates.map(holderOf)), new Set(now.candidates.map(holderOf))];
  const gone = [...were].filter((holder) => !are.has(holder));
  const added = [...are].filter((holder) => !were.has(holder));
  const found = [
    before.verdict !== now.verdict && `The verdict was ${before.verdict}, and is now ${now.verdict}.`,
    gone.length > 0 && `No longer possible: ${listed(gone)}.`,
    added.length > 0 && `Now possible: ${listed(added)}.`,
  ].filter((each) => each !== false);
  if (found.length > 0) return found;

  if (before.candidates[0]?.certain && !now.candidates[0]?.certain)
    return ['It was certain, and no longer is.', ...now.warnings.map(({ message }) => message)];
  const [was, is] = [before.coverage.explanation?.reason, now.coverage.explanation?.reason];
  if (was === 'logging-whole' && is === 'logging-gap')
    return ['Logging was said to be whole, and a gap has since been found.'];
  const isOurs = is && is !== was && is !== 'not-all-searched';
  return was === 'not-our-address' && isOurs && !now.warnings.some(({ code }) => UNSEARCHED.includes(code))
    ? ['The address was said not to be ours, and is now known to be in use here.']
    : [];
}
