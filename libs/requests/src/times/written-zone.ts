import { FixedOffsetZone, IANAZone, type Zone } from 'luxon';
import { InvalidInput, isTimeZone, MINUTE, parseOffset, readTimeZone } from '#libs/domain';
import { Unclear } from '../unclear';
import { type Meaning, ZONE_NAMES } from './zone-names';

const fixed = (minutes: number): Zone => FixedOffsetZone.instance(minutes);

/** UTC+05:30, or UTC. */
export const offsetName = (zone: Zone, at: number): string =>
  zone.offset(at) === 0 ? 'UTC' : `UTC${zone.formatOffset(at, 'short')}`;

const offsetIn = (text: string): number | null =>
  parseOffset(text.replaceAll(' ', '').replace(/^(?:UT|Zulu)$/i, 'Z'));

/** For times that name none: an IANA name, or an offset. */
export function readZone(field: string, text: string): Zone {
  const offset = offsetIn(text);
  return offset === null ? IANAZone.create(readTimeZone(field, text)) : fixed(offset / MINUTE);
}

/** People write EST all year round. Out of its season, a name may mean its offset or the place's clocks. */
function readingsOf(
  { place, zone: name, offset }: Meaning,
  wallClock: number,
): { label: string; zone: Zone }[] {
  const local = IANAZone.create(name);
  const byName = fixed(offset);
  const at = wallClock - offset * MINUTE;
  if (local.offset(at) === offset) return [{ label: `${place} (${offsetName(byName, at)})`, zone: byName }];
  return [
    { label: `${place}, local time then (${offsetName(local, at)})`, zone: local },
    { label: `${place}, to the letter (${offsetName(byName, at)})`, zone: byName },
  ];
}

function zoneNamed(
  field: string,
  name: string,
  meanings: readonly Meaning[],
  wallClock: number,
  given?: Zone,
): Zone {
  const options = meanings.flatMap((meaning) =>
    readingsOf(meaning, wallClock).map(({ label, zone }, index) => ({
      label,
      zone,
      timeZone: index === 0 ? meaning.zone : offsetName(zone, wallClock),
    })),
  );
  const [only] = options;
  if (only && options.length === 1) return only.zone;
  // UTC is many a form's default, and so chooses nothing.
  const chosen = options.find(({ zone, timeZone }) =>
    given?.type === 'iana'
      ? timeZone === given.name
      : given?.offset(0) !== 0 && given?.offset(0) === zone.offset(wallClock),
  );
  if (chosen) return chosen.zone;
  throw new Unclear(
    field,
    `has an ambiguous zone: ${name} may mean ${options.map(({ label, timeZone }) => `${label}, with timeZone ${timeZone}`).join('; or ')}`,
    options.map(({ label, timeZone }) => ({ label, change: { timeZone } })),
  );
}

/** The zone that a time names, or else the one given. */
export function zoneOf(field: string, written: string, wallClock: number, given?: Zone): Zone {
  const text = written.replace(/^[ ,([]+|[ )\].]+$/g, '');
  if (text === '') {
    if (given) return given;
    throw new Unclear(field, 'has no zone: end it with Z or an offset such as +05:00, or give timeZone', [
      { label: 'UTC', change: { timeZone: 'UTC' } },
    ]);
  }
  // An offset says more than a name beside it: "+0530 (IST)", "IST (UTC+5:30)".
  const [, numeric] =
    /^(?:[a-z]{2,5} \()?((?:UTC|GMT)? ?[-+] ?[\d:]+)(?:(?: ?[([]| )[a-z][a-z/_ ]*)?$/i.exec(text) ?? [];
  const offset = offsetIn(numeric ?? text);
  if (offset !== null) return fixed(offset / MINUTE);
  if (text.includes('/') && isTimeZone(text)) return IANAZone.create(text);
  const meanings = Object.hasOwn(ZONE_NAMES, text.toUpperCase()) ? ZONE_NAMES[text.toUpperCase()] : undefined;
  if (meanings) return zoneNamed(field, text.toUpperCase(), meanings, wallClock, given);
  throw new InvalidInput(
    field,
    `ends in a zone that is not clear (${text}): write Z or an offset such as +05:00`,
  );
}

/** What the writer may have meant otherwise, though the zone as written has one reading. */
export function doubtAbout(written: string, zone: Zone, at: number): string | null {
  if (/^Etc\/GMT[-+][1-9]/i.test(zone.name))
    return `${zone.name} is ${offsetName(zone, at)}: such names have the opposite sign. Check that this was meant.`;
  const inSummer = /^\W*GMT\W*$/i.test(written) && IANAZone.create('Europe/London').offset(at) !== 0;
  return inSummer
    ? 'GMT was read as UTC. If British local time was meant, the moment is an hour earlier.'
    : null;
}
