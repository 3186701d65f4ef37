import { hostAndPort } from '#libs/config';
import { protocolName, type Verdict } from '#libs/domain';
import type { MarkedTime, Report } from '../report';

export const utc = (time: string): string => time.replace('T', ' ').replace(/(?:\.000)?Z$/, ' UTC');

const BASES: Record<MarkedTime['basis'], string> = {
  logged: 'logged',
  inferred: 'inferred',
  stated: 'entered by the operator',
  doubtful: "the device's clock is doubtful",
  unknown: 'None on record',
};

export const markedTime = ({ at, basis }: MarkedTime): string =>
  at === null ? BASES.unknown : `${utc(at)} (${BASES[basis]})`;

export const endpoint = (ip: string, port: number | null = null): string =>
  port === null ? ip : hostAndPort(ip, port);

export const protocolInWords = (protocol: number | null): string =>
  protocol === null ? 'Any' : (protocolName(protocol) ?? String(protocol));

export const inGroups = (digits: string): string => digits.replace(/.{8}(?!$)/g, '$& ');

type Reason = NonNullable<Report['finding']['explanation']>['reason'];

const NEGATIVES: Record<Reason, string> = {
  'logging-whole': 'No mapping, while logging was whole',
  'logging-gap': 'Logs are missing for this time',
  'logging-unproven': 'No mapping, but logging cannot be shown to have been whole',
  filtered: 'Such traffic is not kept',
  'outside-retention': 'The time is outside the retention period',
  'before-collection': 'The time is before collection began',
  'not-our-address': 'The address is not in our logs',
  'outside-rule': 'No deterministic rule covers it',
  'not-all-searched': 'No mapping, but not all records could be searched',
};

export function findingInWords({ finding, request }: Report): [headline: string, meaning: string] {
  const { verdict, certain, subscriber, possibleHolders, identityWithheld, explanation } = finding;
  const { ip, port, utcTime } = request.understood;
  const asked = `${ip}${port === null ? '' : `, port ${port},`} on ${utcTime}`;
  const why = explanation?.message ?? 'Whether logging was whole was not recorded with this answer.';
  switch (verdict) {
    case 'identified': {
      const who = subscriber ?? (identityWithheld ? 'identity withheld' : 'a session with no user name');
      const proof = certain
        ? `This account held ${asked}. The records cover that time, and no other holder fits.`
        : `Only this account fits ${asked}, but the records do not prove that it held it.`;
      return [
        `One subscriber${certain ? '' : ', not certain'}: ${who}`,
        `${proof} The finding names an account, and not the person who used it.`,
      ];
    }
    case 'ambiguous':
      return [
        `Several holders are possible: ${possibleHolders}`,
        `The records do not say which of them used ${asked}. None of them is named in this report.`,
      ];
    case 'unattributed':
      return [
        'A mapping, but no subscriber',
        `A translation of ${asked} is on record, but no session that held its private address. ${why}`,
      ];
    case 'none':
      return [
        explanation ? NEGATIVES[explanation.reason] : 'No mapping was found',
        `No stored record gives ${asked} to anyone. ${why}`,
      ];
  }
}

export const VERDICTS_IN_SHORT: Record<Verdict, string> = {
  identified: 'one subscriber',
  ambiguous: 'several possible holders',
  unattributed: 'a mapping, but no subscriber',
  none: 'no mapping',
};

export const CUSTOMER_CAUTIONS: Record<NonNullable<Report['customerCaution']>, string> = {
  'changed-hands':
    'Caution: the account passed to another customer within the time searched, so neither is named. A more exact time or a smaller tolerance would settle it.',
  'details-changed':
    'Caution: the details changed within the time searched. Each set is given with its dates.',
  'part-of-time':
    'Caution: these details cover only part of the time searched. Somebody else may have held the account for the rest.',
};

export function neighboursInWords({ neighbours, finding, request }: Report): string {
  if (request.understood.port === null) return 'Does not apply: the request gives no port.';
  if (finding.verdict === 'ambiguous') return 'Several are possible at the time itself.';
  if (!neighbours) return 'Not known: the records could not all be searched when this report was issued.';
  const { others, withinSeconds, nearestSeconds } = neighbours;
  const near = `this port within ${withinSeconds} s of the time`;
  if (others === 0) return `No other holder is on record for ${near}.`;
  return `Caution: ${others === 1 ? 'another holder' : `${others} other holders`} had ${near}. The nearest record is ${nearestSeconds} s away, so an error of that size in the requester's clock could change the finding.`;
}
