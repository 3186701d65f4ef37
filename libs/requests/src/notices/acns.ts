import { readWrittenTime } from '../times/written-time';
import { sightingsIn } from './free-text';
import type { Notice, Sighting } from './notice';
import { attempt, sightingOf } from './sighting';

const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

/** Not by an XML parser: real notices have bare ampersands, and mail programs wrap their lines. */
function elements(xml: string, name: string): string[] {
  const [, ...opened] = xml.split(new RegExp(`<(?:\\w{1,20}:)?${name}(?:\\s[^<>]{0,1000})?>`, 'i'));
  const closing = new RegExp(`</(?:\\w{1,20}:)?${name}\\s?>`, 'i');
  return opened.filter((rest) => closing.test(rest)).map((rest) => rest.split(closing, 1).join(''));
}

function textAt(xml: string, ...path: string[]): string | null {
  const inner = path.reduce((outer, name) => elements(outer, name)[0] ?? '', xml);
  const text = inner
    .replace(/<!\[CDATA\[|\]\]>/g, '')
    .replace(/&(amp|lt|gt|quot|apos);/g, (_, name: string) => ENTITIES[name] ?? '');
  return text.replace(/\s+/g, ' ').trim() || null;
}

function disagreements(covering: string, sighting: Sighting): string[] {
  const told = sightingsIn(covering).sightings;
  const instantOf = (time: string | null): number | undefined => attempt(readWrittenTime, time)?.from;
  const differs = (value: (each: Sighting) => unknown): boolean => {
    const values: unknown[] = told.map(value).filter((each) => each !== null && each !== undefined);
    return values.length > 0 && !values.includes(value(sighting));
  };
  return [
    differs(({ ip }) => ip) && 'address',
    differs(({ port }) => port) && 'port',
    differs(({ time }) => instantOf(time)) && 'time',
  ].filter((what) => what !== false);
}

export function readAcns(text: string): Notice | null {
  const start = text.search(/<(?:\w{1,20}:)?Infringement[\s>]/i);
  // Each Item has a TimeStamp too, which is when the file was seen and not the address.
  const sightings = elements(text, 'Source').flatMap((source) =>
    sightingOf({
      ip: textAt(source, 'IP_Address'),
      port: textAt(source, 'Port'),
      time: textAt(source, 'TimeStamp'),
      protocol: textAt(source, 'Protocol'),
      destinationIp: textAt(source, 'Destination_IP') ?? textAt(text, 'Destination_IP'),
      destinationPort: textAt(source, 'Destination_Port') ?? textAt(text, 'Destination_Port'),
    }),
  );
  const [first] = sightings;
  if (start < 0 || !first) return null;
  const differing = disagreements(text.slice(0, start), first);
  return {
    kind: 'acns',
    sightings,
    reference: textAt(text, 'Case', 'ID'),
    requester: textAt(text, 'Complainant', 'Entity'),
    notes: [
      differing.length > 0 &&
        `The covering text gives another ${differing.join(' and ')} than the XML, which was used. Ask the sender which is right.`,
      first.port !== null &&
        "The port of a copyright notice may be the client's listening port, which NAT logs do not hold.",
    ].filter((note) => note !== false),
  };
}
