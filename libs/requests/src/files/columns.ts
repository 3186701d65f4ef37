import { InvalidInput, isTimeZone, readWholeNumber } from '#libs/domain';
import { type ColumnNames, MOST_COLUMNS, type Places } from '#libs/spreadsheets';
import type { DateOrder } from '../times/calendar-date';
import { ZONE_NAMES } from '../times/zone-names';

const names = (list: string): string[] => list.split(', ');
const zoned = (list: string): string[] =>
  ['', ' UTC', ' GMT', ' IST'].flatMap((zone) => names(list).map((name) => name + zone));

/** Where a file has both sides of a translation, its "source" is the private one, so "public" comes first. */
export const REQUEST_COLUMNS = {
  ip: names(
    'Public IP, Public IP address, Translated IP, Translated IP address, NAT IP, Source IP, Source IP address, src_ip, Source address, Client IP, IP, IP address, IP:port, IP and port, IP address:port, Source IP:port, Search value, IPv4, IPv4 address, IPv6, Endereço IP, Dirección IP, Adresse IP, IP-Adresse, Indirizzo IP, Alamat IP, Address, Source, src',
  ),
  port: names(
    'Public port, Public IP port, Translated port, NAT port, Source port, src_port, sport, Client port, Porta lógica, Porta de origem, Puerto de origen, Port source, Quellport, Port, Port number, Port no, Porta, Puerto',
  ),
  date: zoned('From date, Start date, Date from, Date, Data, Fecha, Datum, Tanggal'),
  time: zoned(
    'From time, Start time, Time from, Timestamp, Date and time, Date time, From date time, Start date time, Time, Event time, Data e hora, Data hora, Fecha y hora, Hora, Horário, Heure, Uhrzeit, Zeit, Waktu, From, Start, When',
  ),
  untilDate: zoned('To date, End date, Date to, Until date'),
  until: zoned('To time, End time, Time to, To date time, End date time, Until, To, End'),
  timeZone: names('Time zone, Zone, TZ, UTC offset, Fuso, Fuso horário, Zona horaria, Zeitzone'),
  protocol: names('Protocol, Proto, Protocolo, Protokoll'),
  destinationIp: names('Destination IP, Destination IP address, dst_ip, Dest IP, Destination address, dst'),
  destinationPort: names('Destination port, dst_port, Dest port, dport'),
  toleranceSeconds: names('Tolerance seconds'),
  reference: names('Reference, Case reference, Case, Case ID, Case number, Case no, Ref'),
} satisfies ColumnNames<string>;

export type RequestColumn = keyof typeof REQUEST_COLUMNS;
export type RequestPlaces = Places<RequestColumn>;
export const REQUEST_COLUMN_NAMES = Object.keys(REQUEST_COLUMNS) as RequestColumn[];

/** Such as `ip=2,time=1`, counted from 1. */
export function readPlaces(field: string, text: string): RequestPlaces {
  const places: RequestPlaces = {};
  for (const pair of text.split(',')) {
    const [, name, number = ''] = /^(\w+)=(\d+)$/.exec(pair.trim()) ?? [];
    const column = REQUEST_COLUMN_NAMES.find((each) => each === name);
    if (!column)
      throw new InvalidInput(
        field,
        `must be such as ip=1,time=2, with names of ${REQUEST_COLUMN_NAMES.join(', ')}`,
      );
    const place = readWholeNumber(field, number, 1, MOST_COLUMNS) - 1;
    if (column in places || Object.values(places).includes(place))
      throw new InvalidInput(field, `must have each name and each number once, unlike ${name}=${number}`);
    places[column] = place;
  }
  return places;
}

/** The zone in a heading such as `Time (UTC+5)` or `time_utc`. */
export function zoneInHeading(heading: string): string | undefined {
  const text = heading.slice(0, 200);
  const [offset] = /(?<![a-z])(?:UTC|GMT) ?[-+] ?\d[\d:.]*|(?<=[([])[-+]\d[\d:]*/i.exec(text) ?? [];
  const isName = (word: string): boolean =>
    word.includes('/') ? isTimeZone(word) : /^(?:UTC|GMT)$/i.test(word) || Object.hasOwn(ZONE_NAMES, word);
  const words = [...(text.match(/[a-z]+\/[\w/+-]+/gi) ?? []), ...(text.match(/[a-z]+/gi) ?? [])];
  return offset ?? words.find(isName) ?? /(?:UTC|GMT|IST)$|(?<=[a-z])Utc$/.exec(text)?.[0];
}

/** The order in a heading such as `Date (dd/mm/yyyy)`. */
export function orderInHeading(heading: string): DateOrder | undefined {
  if (/dd\W?mm\W?(?:yy|aa)/i.test(heading)) return 'dmy';
  return /mm\W?dd\W?yy/i.test(heading) ? 'mdy' : undefined;
}

/** What the headings of a file's times say of them all. */
export function statedInHeadings(headings: string[]): { zone?: string; dateOrder?: DateOrder } {
  const zones = [...new Set(headings.flatMap((heading) => zoneInHeading(heading) ?? []))];
  if (new Set(zones.map((zone) => zone.toUpperCase())).size > 1)
    throw new InvalidInput('file', `names more than one zone in its headers: ${zones.join(' and ')}`);
  return { zone: zones[0], dateOrder: headings.map(orderInHeading).find(Boolean) };
}

const SHADOWSERVER = names('timestamp, protocol, src_ip, src_port, dst_ip, dst_port');

/** `perhaps`: it has only the columns that anybody's log might have too. */
export function isShadowserver(headers: readonly string[]): 'yes' | 'perhaps' | 'no' {
  const own = headers.map((header) => header.toLowerCase());
  if (own.includes('timestamp') && own.some((name) => /^(?:src_)?(?:geo|naics)$|^infection$/.test(name)))
    return 'yes';
  return SHADOWSERVER.every((name) => own.includes(name)) ? 'perhaps' : 'no';
}
