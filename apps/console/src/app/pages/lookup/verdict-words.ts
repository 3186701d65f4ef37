import type { Schemas } from '../../api/client';
import { formatEndpoint, formatProtocol } from '../../kit/formats';
import type { IconName } from '../../kit/icons';

export type Answer = Schemas['LookupAnswer'];
/** As it was typed. */
export type Question = { ip: string; time: string } & Partial<
  Record<keyof Schemas['LookupQuestion'], string>
>;
export type Candidate = Answer['candidates'][number];

export interface Wording {
  label: string;
  tone: 'good' | 'warn' | 'bad' | 'info' | 'neutral';
  icon: IconName;
  headline: string;
  meaning: string;
}

/** A mobile core may give every phone one user name, so there the name alone would point at nobody in particular. */
function nameOf({ username, evidence }: Candidate): string {
  const session = evidence[0]?.session;
  const name = username ?? (session ? 'A session with no user name' : 'No known subscriber');
  const line = [
    session?.msisdn && `MSISDN ${session.msisdn}`,
    session?.imsi && `IMSI ${session.imsi}`,
    username === null && session?.macAddress && `MAC ${session.macAddress}`,
  ].filter(Boolean);
  return line.length > 0 ? `${name} (${line.join(', ')})` : name;
}

/** For a reply. With no port they are everyone who shared the address, and must not be pasted into one unawares. */
export const possibleHolders = ({ verdict, candidates, understood }: Answer): string[] =>
  verdict === 'ambiguous' && understood.port !== null ? candidates.map(nameOf) : [];

/** All that was asked about, since a protocol or a destination may be what rules another holder out. */
function askedAbout({ ip, port, protocol, destinationIp, destinationPort }: Answer['understood']): string {
  const remote = destinationIp
    ? formatEndpoint(destinationIp, destinationPort)
    : destinationPort !== null && `port ${destinationPort}`;
  return [
    formatEndpoint(ip, port),
    protocol !== null && `over ${formatProtocol(protocol)}`,
    remote && `towards ${remote}`,
  ]
    .filter(Boolean)
    .join(' ');
}

type Reason = NonNullable<Answer['coverage']['explanation']>['reason'];

const NEGATIVES: Record<Reason, string> = {
  'logging-whole': 'Nobody was logged, and logging was whole',
  'logging-gap': 'Logs are missing for this time',
  'logging-unproven': 'Nothing stored matches',
  filtered: 'Such traffic is not kept',
  'outside-retention': 'The records have expired',
  'before-collection': 'This is before collection began',
  'not-our-address': 'This address is not in our logs',
  'outside-rule': 'No deterministic rule covers it',
  'not-all-searched': 'Nothing matches so far',
};

/** Only a certain answer has a bare name for its headline. */
export function inWords({ verdict, candidates, coverage, understood }: Answer): Wording {
  const asked = askedAbout(understood);
  const { reason = 'logging-unproven', message = '' } = coverage.explanation ?? {};
  const [first] = candidates;
  if (!first)
    return {
      label: 'No record',
      tone: reason === 'logging-gap' ? 'warn' : 'neutral',
      icon: 'ban',
      headline: NEGATIVES[reason],
      meaning: `No stored record gives ${asked} to anyone at that time. ${message}`,
    };
  if (verdict === 'ambiguous')
    return {
      label: 'Ambiguous',
      tone: 'bad',
      icon: 'split',
      headline: `${candidates.length} holders are possible`,
      meaning:
        understood.port === null
          ? `They shared ${asked}. Ask the requester for the source port, and do not name any of them as the answer.`
          : `The logs do not say which of them used ${asked}. Do not name one of them as the answer.`,
    };
  if (verdict === 'unattributed')
    return {
      label: 'Unattributed',
      tone: 'info',
      icon: 'question',
      headline: 'The subscriber is not known',
      meaning: `${asked} stood for the private address ${first.privateIp}, but no RADIUS session held that address at the time. ${message}`,
    };
  if (!first.certain)
    return {
      label: 'Not certain',
      tone: 'warn',
      icon: 'alert',
      headline: `Possibly ${nameOf(first)}`,
      meaning: `Only this subscriber fits ${asked}, but the logs do not prove it. Pass the reasons on with the name.`,
    };
  return {
    label: 'Identified',
    tone: 'good',
    icon: 'check-circle',
    headline: nameOf(first),
    meaning: `This subscriber held ${asked}. The logs cover the moment, and nobody else fits.`,
  };
}
