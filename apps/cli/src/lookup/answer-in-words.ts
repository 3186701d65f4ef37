import type { Answer, AnswerCandidate, SessionEvidence, TranslationEvidence } from '#libs/answers';
import { hostAndPort } from '#libs/config';
import { protocolName } from '#libs/domain';

const short = (time: string): string => time.replace('.000Z', 'Z');

const endpoint = (ip: string, port: number | null): string => (port === null ? ip : hostAndPort(ip, port));

const span = (started: string | null, ended: string | null): string =>
  `${started ? short(started) : 'no logged start'} to ${ended ? short(ended) : 'no logged end'}`;

function translationLines(translation: TranslationEvidence): string[] {
  const { kind, protocol, publicIp, publicPort, publicPortEnd, destinationIp } = translation;
  const name =
    typeof protocol === 'number' ? (protocolName(protocol)?.toLowerCase() ?? protocol) : 'any protocol';
  const ports = `${endpoint(publicIp, publicPort)}${kind === 'block' ? `-${publicPortEnd}` : ''}`;
  const remote =
    destinationIp === null ? '' : `, with ${endpoint(destinationIp, translation.destinationPort)}`;
  return [
    `  NAT      ${ports} was ${endpoint(translation.privateIp, translation.privatePort)} (${name}${remote})`,
    `           ${span(translation.started, translation.ended)}, on ${translation.device}`,
  ];
}

function sessionLines(session: SessionEvidence): string[] {
  const { sessionId, address, macAddress, msisdn, imsi, imei, apn, started, ended, nas } = session;
  const known = Object.entries({ MAC: macAddress, MSISDN: msisdn, IMSI: imsi, IMEI: imei, APN: apn })
    .flatMap(([label, value]) => (value === null ? [] : `${label} ${value}`))
    .join(', ');
  return [
    `  Session  ${sessionId} had ${address}${known && ` (${known})`}`,
    `           ${span(started, ended)}, ${session.static ? 'by a' : 'on'} ${nas}`,
  ];
}

const nameOf = ({ username, evidence }: AnswerCandidate): string =>
  username ?? (evidence[0]?.session ? 'a session with no user name' : 'no known subscriber');

function candidateLines(candidate: AnswerCandidate): string[] {
  const [best] = candidate.evidence;
  const more = candidate.evidenceCount - 1;
  return [
    '',
    nameOf(candidate),
    ...(best?.translation ? translationLines(best.translation) : []),
    ...(best?.session ? sessionLines(best.session) : []),
    ...(more > 0 ? [`  and ${more} more (see --json)`] : []),
  ];
}

function headline({ verdict, candidates: [first] }: Answer): string {
  if (!first) return 'None: there is no record.';
  if (verdict === 'ambiguous') return 'Ambiguous: more than one holder is possible.';
  if (verdict === 'unattributed') return `Unattributed: it was ${first.privateIp}, which no session held.`;
  return `Identified${first.certain ? '' : ', but not certain'}: ${nameOf(first)}`;
}

export const answerInWords = (answer: Answer): string =>
  [
    headline(answer),
    ...(answer.coverage.explanation ? [answer.coverage.explanation.message] : []),
    `At ${short(answer.time)}, give or take ${answer.toleranceSeconds} s. Look-up ${answer.id}.`,
    `Read as ${[...new Set([answer.understood.localTime, answer.understood.utcTime])].join(', which is ')}.`,
    ...answer.candidates.flatMap(candidateLines),
    ...(answer.warnings.length > 0 ? [''] : []),
    ...answer.warnings.map(({ message }) => `Warning: ${message}`),
  ].join('\n');
