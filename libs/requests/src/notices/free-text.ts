// Letters and log lines. Words beside an address say whose it is; where none do, each is offered.
import { layouts } from '../times/spellings';
import { readEndpoint } from '../written-address';
import type { Notice, Sighting } from './notice';
import { attempt, sightingOf } from './sighting';

const OFFSET = '[-+] ?\\d{1,2}(?::?\\d\\d)?(?![\\d.:])';
/** A word that ends in T is kept even if it is no zone we know, so that it is refused and not dropped. */
const ZONE = `(?: ?\\(?(?:(?:UTC|GMT) ?${OFFSET}|${OFFSET}|Z|UTC|MSK|WIB|(?!(?:at|it|get|post|port|host|root|not|out|sent|last)\\b)[a-z]{1,3}T|(?:Africa|America|Asia|Australia|Europe|Pacific|Etc)/[\\w/+-]+)(?![\\w=:])\\)?)`;
const TIMES = [
  '\\d{4}-\\d\\d-\\d\\dT\\d\\d-\\d\\d-\\d\\d(?:Z|UTC)',
  ...layouts(ZONE, false).slice(0, -1),
  '(?<=^|(?:time|ts|timestamp)"?[=:] ?)1\\d{9}(?:\\d{3}|\\.\\d+)?(?![\\d.])',
].map((layout) => new RegExp(`(?<![\\w.])${layout}`, 'imu'));
const LONE_DATE = new RegExp(`\\b(?:date|data)[^:=\\n]{0,20}[:=] ?(${layouts(ZONE, false).at(-1)})`, 'iu');
const LONE_CLOCK = new RegExp(
  `\\b(?:time|hora)[^:=\\n]{0,20}[:=] ?(\\d{1,2}:\\d\\d(?::\\d\\d)?(?: ?[ap]m)?${ZONE}?)`,
  'iu',
);

const ADDRESS =
  /\[[\da-f:.]{2,45}\](?::\d{1,5})?|(?<![\w.:])[\da-f]{0,4}(?::[\da-f]{0,4}){2,7}(?:\.\d{1,5}){0,4}(?![\w])|(?<![\d.])\d{1,3}(?:\.\d{1,3}){3}(?:[.:#]\d{1,5})?(?![\d]|\.\d)/gi;
const SOURCE = '(?:src|source|from|remote|client|attacker|offending|infringer|orig(?:em|in)?)';
const TARGET = '(?:dst|dest(?:ination|ino)?|to|local|target|victim|server)';
const before = (words: string): RegExp =>
  new RegExp(`(?<![a-z])${words}(?:[ _-]?(?:ip|address|addr|connection|host)){0,2}"?[ :=]{1,3}"?$`, 'i');
const [AS_SOURCE, AS_TARGET] = [before(SOURCE), before(TARGET)];
const PORT_NUMBER = '"?[ :=]{1,3}(\\d{1,5})(?![\\d:]|\\.\\d)';
const SOURCE_PORT = new RegExp(
  `\\b(?:spt|sport|${SOURCE}[ _-]?port|porta (?:l[óo]gica|de origem)(?: de origem)?)${PORT_NUMBER}`,
  'i',
);
const TARGET_PORT = new RegExp(`\\b(?:dpt|dport|${TARGET}[ _-]?port|porta de destino)${PORT_NUMBER}`, 'i');
const PORT_AFTER = new RegExp(
  `^[ ,;)\\n]{1,4}(?:(?:on|using|with|ip|address) )?\\(?porta?${PORT_NUMBER}`,
  'i',
);
const MAIL_HEADER = /^(?:Date|Sent|Received|Message-ID|X-[\w-]+|Authentication-Results):.*$/gim;

function timeIn(text: string): string | null {
  const found = TIMES.map((pattern) => pattern.exec(text)?.[0]).find(Boolean);
  const [date, clock] = [LONE_DATE.exec(text)?.[1], LONE_CLOCK.exec(text)?.[1]];
  const time = found ?? (date && clock && `${date} ${clock}`);
  return time ? (time.includes('(') ? time : time.replace(/\)$/, '')) : null;
}

interface Mention {
  text: string;
  port: string | undefined;
  role: 'source' | 'target' | null;
}

function mentionsIn(text: string): Mention[] {
  return [...text.matchAll(ADDRESS)]
    .filter(([found]) => /\d/.test(found) && attempt(readEndpoint, found))
    .map(({ 0: found, index }) => {
      const [ahead, behind] = [
        text.slice(Math.max(0, index - 40), index),
        text.slice(index + found.length, index + found.length + 40),
      ];
      const isTarget = AS_TARGET.test(ahead) || /\d ?[-=]?> ?$/.test(ahead);
      const isSource = AS_SOURCE.test(ahead) || /^ ?[-=]?> ?[\d[]/.test(behind);
      return {
        text: found,
        port: PORT_AFTER.exec(behind)?.[1],
        role: isTarget ? 'target' : isSource ? 'source' : null,
      };
    });
}

function sightingsOf(text: string): Sighting[] {
  const mentions = mentionsIn(text);
  const labelled = mentions.filter(({ role }) => role === 'source');
  const unlabelled = mentions.filter(({ role }) => role === null);
  const sources = [labelled, unlabelled, mentions].find(({ length }) => length > 0) ?? [];
  const target = mentions.find((each) => each.role === 'target' && !sources.includes(each));
  const isOne = new Set(sources.map((each) => each.text)).size === 1;
  const shared = {
    time: timeIn(text),
    protocol: /(?<![a-z])(?:tcp|udp)(?![a-z])/i.exec(text)?.[0],
    destinationIp: target?.text,
    destinationPort: target?.port ?? TARGET_PORT.exec(text)?.[1],
  };
  const labelledPort = isOne
    ? (SOURCE_PORT.exec(text)?.[1] ?? sources.find(({ port }) => port)?.port)
    : undefined;
  return sources.flatMap(({ text: ip, port }) => sightingOf({ ...shared, ip, port: labelledPort ?? port }));
}

export function sightingsIn(pasted: string): Pick<Notice, 'sightings' | 'notes'> {
  // When a mail was sent, and by which hosts, is not what it asks about.
  const text = /^Subject:/im.test(pasted) ? pasted.replace(MAIL_HEADER, '') : pasted;
  const lines = text.split('\n');
  const byLine = lines.filter((line) => timeIn(line)).flatMap(sightingsOf);
  const isLog = byLine.length > 0 && !(byLine.length === 1 && byLine[0]?.port === null && lines.length > 1);
  const found = isLog
    ? byLine
    : sightingsOf(text).map((each) => ({ ...each, time: byLine[0]?.time ?? each.time }));
  const sightings = [...new Map(found.map((each) => [JSON.stringify(each), each])).values()];
  const notes = [
    new Set(sightings.map(({ ip }) => ip)).size > 1 &&
      'The text names several addresses. Choose the one that is asked about.',
    !isLog &&
      lines.filter((line) => timeIn(line)).length > 1 &&
      'The text has several times. Check that this is the one asked about.',
  ];
  return { sightings, notes: notes.filter((note) => note !== false) };
}
