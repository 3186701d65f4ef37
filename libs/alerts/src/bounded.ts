import { type Finding, safeText, uniqueBy } from '#libs/domain';
import { some } from './rules/words';

export const MOST_ALERTS_OF_A_RULE = 50;
const LONGEST_TEXT = 500;

/** One line of bounded length. Faults and devices may say anything. */
export const tidy = (text: string): string =>
  safeText(Buffer.from(text.replace(/\s+/g, ' ').slice(0, LONGEST_TEXT)));

/** A flood becomes one more alert. What is firing keeps its place, so that nothing resolves for lack of room. */
export function bounded(findings: readonly Finding[], firing: ReadonlyMap<string, unknown>): Finding[] {
  const all = uniqueBy(findings, ({ key }) => key).toSorted(
    (a, b) => Number(firing.has(b.key)) - Number(firing.has(a.key)),
  );
  const kept = all
    .slice(0, MOST_ALERTS_OF_A_RULE)
    .map((finding) => ({ ...finding, subject: tidy(finding.subject), summary: tidy(finding.summary) }));
  if (kept.length === all.length) return kept;
  const summary = `Only ${MOST_ALERTS_OF_A_RULE} have alerts of their own.`;
  return [...kept, { key: '', subject: some(all.length - kept.length, 'other'), summary }];
}
