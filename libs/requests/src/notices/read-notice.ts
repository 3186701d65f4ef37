import { InvalidInput } from '#libs/domain';
import { tidy } from '../tidy';
import { rearmed } from '../written-address';
import { readAcns } from './acns';
import { sightingsIn } from './free-text';
import type { Notice } from './notice';
import { readXarfJson, readXarfYaml } from './xarf';

export const LONGEST_NOTICE = 100_000;
export const MOST_SIGHTINGS = 100;

const BASE64_PART = /(Content-Transfer-Encoding: ?base64\n(?:.+\n){0,10}\n)((?:[A-Za-z\d+/=]+(?:\n|$))+)/gi;

/** A mail's source, or a reply that quotes it, as it was first written. */
function unwrapped(pasted: string): string {
  const text = pasted.replace(/\r\n?/g, '\n').replace(/^(?:> ?)+/gm, '');
  const decoded = text.replace(
    BASE64_PART,
    (_, head: string, body: string) =>
      `${head}${Buffer.from(body, 'base64').toString().replaceAll('\r', '')}\n\n`,
  );
  if (!/Content-Transfer-Encoding: ?quoted-printable|=3D"/i.test(text)) return decoded;
  return decoded
    .replaceAll('=\n', '')
    .replace(/(?:=[\dA-F]{2}(?![\d.]{2}))+/g, (bytes) =>
      Buffer.from(bytes.replaceAll('=', ''), 'hex').toString(),
    );
}

/** An ACNS or X-ARF notice, a letter or log lines. */
export function readNotice(field: string, pasted: string): Notice {
  if (pasted.length > LONGEST_NOTICE)
    throw new InvalidInput(field, `must have at most ${LONGEST_NOTICE} characters`);
  const text = rearmed(tidy(unwrapped(pasted)));
  const notice = readAcns(text) ??
    readXarfJson(text) ??
    readXarfYaml(text) ?? { kind: 'text', reference: null, requester: null, ...sightingsIn(text) };
  const { sightings } = notice;
  if (sightings.length === 0) throw new InvalidInput(field, 'holds no IP address');
  const notes = [
    ...notice.notes,
    sightings.some(({ time }) => time === null) && 'No date and time were found.',
    sightings.some(({ port }) => port === null) &&
      'No source port was found. Without one, many subscribers may fit: ask for it.',
    sightings.length > MOST_SIGHTINGS &&
      `Only the first ${MOST_SIGHTINGS} of ${sightings.length} sightings are shown. Ask about more in bulk.`,
  ];
  return {
    ...notice,
    sightings: sightings.slice(0, MOST_SIGHTINGS),
    notes: notes.filter((note) => note !== false),
  };
}
