import type { Notice } from './notice';
import { sightingOf } from './sighting';

/** X-ARF 0.2: flat YAML in a part of a mail. The mail's own Date is in another paragraph. */
export function readXarfYaml(text: string): Notice | null {
  const report = text
    .split(/\n ?\n/)
    .find((part) => /^ ?Source:/im.test(part) && /^ ?(?:Report-Type|Category):/im.test(part));
  const value = (key: string): string | undefined =>
    new RegExp(`^ ?${key}:(.*)$`, 'im')
      .exec(report ?? '')?.[1]
      ?.trim()
      .replace(/^(["'])(.*)\1$/, '$2');
  const sightings = sightingOf({
    ip: value('Source'),
    port: value('Source-Port'),
    time: value('Date'),
    destinationIp: value('Destination'),
    destinationPort: value('Port'),
  });
  if (sightings.length === 0) return null;
  return {
    kind: 'x-arf',
    sightings,
    reference: value('Report-ID') ?? null,
    requester: value('Reported-From') ?? null,
    notes: value('Port') ? ["In X-ARF, Port is the victim's. It was taken as the destination port."] : [],
  };
}

/** The JSON in a text, from the first brace that opens a line to the last that closes one. */
function jsonIn(text: string): unknown {
  try {
    return JSON.parse(text.slice(text.search(/^ ?\{/m), text.lastIndexOf('}') + 1));
  } catch {
    return undefined;
  }
}

const child = (parent: unknown, key: string): unknown =>
  (parent as Record<string, unknown> | null | undefined)?.[key];

function scalar(parent: unknown, ...keys: string[]): string | null {
  const value = keys
    .map((key) => child(parent, key))
    .find((each) => ['string', 'number'].includes(typeof each));
  return value === undefined ? null : `${value as string | number}`;
}

/** XARF 3 keeps its fields under Report, and XARF 4 at the top. */
export function readXarfJson(text: string): Notice | null {
  const document = jsonIn(text);
  const report = child(document, 'Report') ?? document;
  const sightings = sightingOf({
    ip: scalar(report, 'SourceIp', 'source_identifier'),
    port: scalar(report, 'SourcePort', 'source_port'),
    time: scalar(report, 'Date', 'timestamp'),
    protocol: scalar(report, 'TransportProtocol', 'protocol'),
    destinationIp: scalar(report, 'DestinationIp', 'destination_ip'),
    destinationPort: scalar(report, 'DestinationPort', 'destination_port'),
  });
  if (sightings.length === 0) return null;
  return {
    kind: 'xarf',
    sightings,
    reference: scalar(report, 'ReporterCaseID', 'report_id'),
    requester: scalar(child(document, 'ReporterInfo') ?? child(document, 'reporter'), 'ReporterOrg', 'org'),
    notes: [],
  };
}
