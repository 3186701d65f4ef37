import type { NatFormat, Reading, VendorFormat } from './nat-format';
import { beginsMessage, QUOTED } from './quoted';
import { a10 } from './vendors/a10';
import { ciscoAsa } from './vendors/cisco-asa';
import { ciscoIos } from './vendors/cisco-ios';
import { ciscoXr } from './vendors/cisco-xr';
import { conntrack } from './vendors/conntrack';
import { f5 } from './vendors/f5';
import { fortigate } from './vendors/fortigate';
import { huawei } from './vendors/huawei';
import { jool } from './vendors/jool';
import { juniperMx } from './vendors/juniper-mx';
import { juniperSrx } from './vendors/juniper-srx';
import { mikrotik } from './vendors/mikrotik';
import { nokia } from './vendors/nokia';
import { paloalto } from './vendors/paloalto';
import { ulogd } from './vendors/ulogd';
import { vpp } from './vendors/vpp';

export const NAT_FORMATS: readonly VendorFormat[] = [
  ciscoAsa,
  ciscoIos,
  ciscoXr,
  a10,
  f5,
  fortigate,
  huawei,
  jool,
  juniperMx,
  juniperSrx,
  conntrack,
  ulogd,
  mikrotik,
  nokia,
  paloalto,
  vpp,
];

export const natFormat = (name: string | null): VendorFormat | undefined =>
  NAT_FORMATS.find((format) => format.name === name);

export interface ReadLine {
  format: NatFormat;
  reading: Reading;
}

function readAs(format: NatFormat | undefined, line: string): ReadLine | undefined {
  const reading = format?.read(line);
  if (!format || !reading) return undefined;
  const { header, events } = reading;
  const quoted = events.length > 0 && (format.isQuotedAfter ?? beginsMessage)(header);
  return { format, reading: quoted ? { header, events: [], problem: QUOTED } : reading };
}

/** Where several formats know a line, the one whose body begins first: the others are quoted inside it. */
function detect(formats: readonly NatFormat[], line: string): ReadLine | undefined {
  let best: ReadLine | undefined;
  for (const format of formats) {
    const found = readAs(format, line);
    if (found && (!best || found.reading.header.length < best.reading.header.length)) best = found;
  }
  return best;
}

/** A relay that rewrites to RFC 5424 makes a message's first word its APP-NAME, and drops the colon. */
const MOVED_TAG =
  /^(<\d{1,3}>1 \S{1,40} \S{1,255} (?!- )\S{1,48}) - - (?:-|(?:\[[^\]]{1,500}\]){1,5}) (?:\xef\xbb\xbf)? ?/;

/** The line as it came or, failing that, with its tag put back. */
function readEitherWay(line: string, read: (text: string) => ReadLine | undefined): ReadLine | undefined {
  const found = read(line);
  if ((found && [undefined, QUOTED].includes(found.reading.problem)) || !MOVED_TAG.test(line)) return found;
  const restored = read(line.replace(MOVED_TAG, '$1: '));
  return restored && (!found || restored.reading.problem === undefined) ? restored : found;
}

/** Detects among the built-in formats. `first` is tried before them. */
export const readNatLine = (line: string, first?: NatFormat): ReadLine | undefined =>
  readEitherWay(line, (text) => readAs(first, text) ?? detect(NAT_FORMATS, text));

/** The built-in formats and an operator's own. */
export class FormatSet {
  private readonly byName: Map<string | null, NatFormat>;

  constructor(readonly custom: readonly NatFormat[] = []) {
    // An operator's name keeps its meaning if a later release builds in a format of that name.
    this.byName = new Map([...NAT_FORMATS, ...custom].map((format) => [format.name, format]));
  }

  has(name: string): boolean {
    return this.byName.has(name);
  }

  /** In that format and no other. */
  readAs(name: string | null, line: string): ReadLine | undefined {
    return readEitherWay(line, (text) => readAs(this.byName.get(name), text));
  }

  /** In the format that the device is known by, or a built-in one, or a custom one for what those cannot read. */
  read(line: string, knownBy: string | null = null): ReadLine | undefined {
    const found = readNatLine(line, this.byName.get(knownBy));
    return found && found.reading.problem === undefined ? found : (detect(this.custom, line) ?? found);
  }
}
