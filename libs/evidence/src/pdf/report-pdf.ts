import { CUSTOMER_FIELDS, CUSTOMER_LABELS } from '#libs/domain';
import type { Link, Report } from '../report';
import { type Fact, Pages } from './pages';
import {
  CUSTOMER_CAUTIONS,
  endpoint,
  findingInWords,
  inGroups,
  markedTime,
  neighboursInWords,
  protocolInWords,
  utc,
  VERDICTS_IN_SHORT,
} from './wording';

const NOT_RECORDED = 'Not recorded';

const REQUEST_LABELS: Record<string, string> = {
  ip: 'Address',
  port: 'Source port',
  time: 'Time',
  until: 'Until',
  timeZone: 'Time zone',
  dateOrder: 'Date order',
  protocol: 'Protocol',
  destinationIp: 'Destination address',
  destinationPort: 'Destination port',
  toleranceSeconds: 'Tolerance in seconds',
};

const MATCHES: Record<Link['match'], string> = {
  exact: 'exact match',
  'within-tolerance': 'match within the tolerance only',
  unproven: 'match not proved',
};

function writeHead(pages: Pages, report: Report): void {
  const { issued, recheck, search } = report;
  if (issued.organisation) pages.paragraph(issued.organisation, 'lead');
  pages.paragraph('Evidence report', 'title');
  pages.paragraph(
    'Attribution of a public IP address. Confidential: for the requester named below.',
    'label',
  );
  pages.rule();
  if (recheck.outcome === 'changed' && recheck.verdict) {
    pages.box(
      'Do not rely on this finding: the records have changed',
      `It is the answer as it was given on ${utc(search.at)}. Later records or corrections give a different one (${VERDICTS_IN_SHORT[recheck.verdict]}). Ask for a new search.`,
      2.5,
    );
  }
  const [headline, meaning] = findingInWords(report);
  const hasCautions = report.warnings.length > 0 || (report.neighbours?.others ?? 0) > 0;
  pages.box(headline, hasCautions ? `${meaning} Read it with the cautions under "Reliability".` : meaning);
  pages.section('Case');
  pages.facts([
    ['Reference', report.case?.reference ?? NOT_RECORDED],
    ['Requester', report.case?.requester ?? NOT_RECORDED],
    ['Legal basis', report.case?.legalBasis ?? NOT_RECORDED],
    ['Searched', `${utc(search.at)}, by ${search.by}`],
    ['Answer kept as', search.id, 'code'],
    ['Report issued', `${utc(issued.at)}, by ${issued.by}, with ${issued.product}`],
  ]);
}

function writeRequest(pages: Pages, { received, understood, toleranceSeconds }: Report['request']): void {
  const { ip, port, protocol, destinationIp, destinationPort, localTime, utcTime } = understood;
  pages.section('Request');
  pages.paragraph('As received', 'strong');
  pages.facts(Object.entries(REQUEST_LABELS).map(([name, label]) => [label, received[name], 'code']));
  pages.paragraph('As understood', 'strong');
  pages.facts([
    ['Public address', ip, 'code'],
    port === null ? ['Source port', 'Not given'] : ['Source port', port, 'code'],
    ['Protocol', protocolInWords(protocol)],
    ['Destination address', destinationIp, 'code'],
    ['Destination port', destinationPort, 'code'],
    ['Local time', localTime !== utcTime && localTime],
    ['Time in UTC', utcTime],
    ['Tolerance', `${toleranceSeconds} s either way`],
  ]);
}

function translationFacts(translation: NonNullable<Link['translation']>): Fact[] {
  const { kind, rule, publicIp, publicPort, publicPortEnd, privateIp, protocol } = translation;
  const ports = `${endpoint(publicIp, publicPort)}${kind === 'block' ? ` to ${publicPortEnd}` : ''}`;
  return [
    [kind === 'block' ? 'Public port block' : 'Public address and port', ports, 'code'],
    ['Protocol', protocolInWords(protocol)],
    ['Private address', privateIp && endpoint(privateIp, translation.privatePort), 'code'],
    ['Destination address', translation.destinationIp, 'code'],
    ['Destination port', translation.destinationPort, 'code'],
    ['NAT device', !rule && translation.device],
    ['Connection id', translation.connectionId, 'code'],
    [
      'Deterministic rule',
      rule &&
        `${rule.name} (number ${rule.id}, layout ${rule.layout}, entered ${utc(rule.enteredAt)}). It maps ${rule.privateAddresses} to ${rule.publicAddresses}, ports ${rule.firstPort} to ${rule.lastPort}: ${rule.portsPerSubscriber} ports for each of ${rule.subscribersPerAddress} subscribers of an address. The block was worked out from it, and not logged.`,
    ],
    [rule ? 'Rule in force from' : 'Start', markedTime(translation.started)],
    [rule ? 'Rule in force until' : 'End', markedTime(translation.ended)],
  ];
}

const sessionFacts = (session: NonNullable<Link['session']>): Fact[] => [
  ['User name', session.username ?? 'None'],
  ['Address held', session.address, 'code'],
  ['Session id', !session.static && session.sessionId, 'code'],
  ['NAS', !session.static && session.nas],
  ['Realm', session.realm],
  ['MAC address', session.macAddress, 'code'],
  ['Calling station', !session.macAddress && !session.msisdn && session.callingStationId, 'code'],
  ['Line', session.circuitId, 'code'],
  ['NAS port', session.nasPortId, 'code'],
  ['MSISDN', session.msisdn, 'code'],
  ['IMSI', session.imsi, 'code'],
  ['IMEI', session.imei, 'code'],
  ['APN', session.apn],
  ['Start', markedTime(session.started)],
  ['End', markedTime(session.ended)],
  [
    'Address confirmed',
    !session.static && `${utc(session.addressFrom)} to ${utc(session.addressConfirmedUntil)}`,
  ],
];

function writeChain(pages: Pages, { chain, matchingRecords, finding }: Report): void {
  if (chain.length === 0) return;
  pages.section('Chain of evidence', 90);
  if (finding.identityWithheld) pages.paragraph('The private address and the session are withheld.');
  if (matchingRecords > chain.length)
    pages.paragraph(`${matchingRecords} records lead to this holder. The strongest ${chain.length} follow.`);
  for (const [index, { translation, session, match }] of chain.entries()) {
    const number = chain.length > 1 ? `Record ${index + 1}. ` : '';
    if (translation) {
      pages.paragraph(`${number}Translation: ${MATCHES[match]}`, 'strong');
      pages.facts(translationFacts(translation));
    }
    if (!session) continue;
    const kind = session.static ? 'Static assignment' : 'RADIUS session';
    if (translation && JSON.stringify(session) === JSON.stringify(chain[index - 1]?.session)) {
      pages.facts([[kind, `As in record ${index}`]]);
      continue;
    }
    const role = translation ? ' of the private address' : `, with no translation: ${MATCHES[match]}`;
    pages.paragraph(`${number}${kind}${role}`, 'strong');
    pages.facts(sessionFacts(session));
  }
}

function writeCustomer(pages: Pages, { customer, customerCaution, finding }: Report): void {
  if (finding.subscriber === null) return;
  pages.section('Customer at that time');
  if (!customer) pages.paragraph('Customer details are not part of this report.');
  else if (customerCaution) pages.paragraph(CUSTOMER_CAUTIONS[customerCaution]);
  else if (customer.length === 0)
    pages.paragraph('No customer details are held for this account at that time.');
  for (const { since, until, enteredAt, ...details } of customer ?? []) {
    const from = Date.parse(since) > 0 ? `from ${utc(since)}` : 'with no stated start';
    pages.paragraph(`Details ${from}${until ? `, until ${utc(until)}` : ''}`, 'strong');
    pages.facts([
      ...CUSTOMER_FIELDS.map((field): Fact => [CUSTOMER_LABELS[field], details[field]]),
      ['Last entered', utc(enteredAt)],
    ]);
  }
}

function writeReliability(pages: Pages, report: Report): void {
  const { warnings, recheck, finding } = report;
  const about = (...codes: string[]): string[] =>
    warnings.filter(({ code }) => codes.includes(code)).map(({ message }) => message);
  const gaps = about('logging-gap');
  const clocks = about('clock-offset', 'clock-corrected', 'clock-doubtful', 'time-of-arrival');
  const others = warnings
    .map(({ message }) => message)
    .filter((each) => ![...gaps, ...clocks].includes(each));
  const noGaps = finding.explanation?.message ?? 'The search reported none for the devices involved.';
  pages.section('Reliability', 100);
  pages.facts([
    ['Other holders near in time', neighboursInWords(report)],
    ['Gaps and losses', gaps.join(' ') || noGaps],
    ['Clock error', clocks.join(' ') || 'The search reported none beyond the tolerance.'],
    ['Other warnings', others.join(' ') || 'None.'],
    [
      'Checked again at issue',
      {
        unchanged: 'The records still give this finding.',
        changed: 'The records no longer give this finding.',
        'not-checked': 'Not possible: the records of that time could not all be searched.',
      }[recheck.outcome],
    ],
  ]);
}

function writeAuthenticity(pages: Pages, { issued }: Report): void {
  pages.section('Authenticity', pages.hasSubstituted ? 185 : 155);
  pages.paragraph(
    'This file is signed with the Ed25519 key below, and a change to any byte of it breaks the signature. Obtain the public key from the issuer by another way, and check the file with "hummingbird verify FILE --key KEY". That also prints the SHA-256 of the file, which the issuer keeps on record. A printed or re-saved copy cannot be checked. The same report is attached to this file as report.json.',
  );
  pages.facts([['Key fingerprint (SHA-256)', inGroups(issued.keyFingerprint), 'code']]);
  if (pages.hasSubstituted) {
    pages.paragraph(
      'Some characters cannot be drawn in this document. Each is given by its Unicode number in square brackets. The attached report.json holds the exact text.',
    );
  }
  pages.paragraph('For the officer who hands this report over:', 'label');
  pages.blanks(['Name and position', 'Place and date', 'Signature']);
}

/** Unsigned. `json` is the same report, to be attached. */
export function reportPdf(report: Report, json: Buffer): Promise<Buffer> {
  const { id, issued } = report;
  const pages = new Pages({
    Title: `Evidence report ${id}`,
    Creator: issued.product,
    CreationDate: new Date(issued.at),
  });
  writeHead(pages, report);
  writeRequest(pages, report.request);
  writeChain(pages, report);
  writeCustomer(pages, report);
  writeReliability(pages, report);
  writeAuthenticity(pages, report);
  return pages.finish(`Evidence report ${id}`, {
    name: 'report.json',
    type: 'application/json',
    content: json,
  });
}
