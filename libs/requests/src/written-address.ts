import { InvalidInput, parseAddress, readAddress, readPort } from '#libs/domain';
import { tidy } from './tidy';

export interface Endpoint {
  ip: string;
  port: number | null;
}

const LONGEST = 100;
const DOTTED = /(?<=^|:)\d{1,3}(?:\.\d{1,3}){3}$/;
const WITH_PORT = [/^\[(.+)\](?::(\d+))?$/, /^(.+)(?:[:.#]|,? port:? ?)(\d+)$/i];

/** Reports disarm an address so that nobody clicks it. */
export const rearmed = (text: string): string =>
  text.replace(/[[({](?:\.|dot)[\])}]/gi, '.').replaceAll('[:]', ':');

/** Zeros in front pad a decimal number: people do not write addresses in octal. */
const addressOf = (text: string): string | null =>
  parseAddress(text.replace(DOTTED, (dotted) => dotted.split('.').map(Number).join('.')));

/** An address as a request writes it, perhaps with its port. */
export function readEndpoint(field: string, written: string): Endpoint {
  const text = rearmed(tidy(written.slice(0, LONGEST)))
    .replace(/ ?([.:[\]]) ?/g, '$1')
    .replace(/^([\d.]+)\/32$|^(.*:.*)\/128$/, '$1$2');
  const whole = written.length <= LONGEST ? addressOf(text) : null;
  if (whole !== null) return { ip: whole, port: null };
  for (const pattern of written.length <= LONGEST ? WITH_PORT : []) {
    const [, host = '', port] = pattern.exec(text) ?? [];
    const ip = addressOf(host);
    if (ip === null) continue;
    if (Number(port) > 65535) throw new InvalidInput(field, 'ends in a port above 65535');
    return { ip, port: port === undefined ? null : Number(port) };
  }
  return { ip: readAddress(field, written), port: null };
}

/** A spreadsheet may have given it a thousands mark, or a fraction of zeros. */
export function readWrittenPort(field: string, written: string | number): number {
  if (typeof written === 'number' || written.length > LONGEST) return readPort(field, written);
  const text = tidy(written).replace(/[.,]00?$/, '');
  // 443.000 is no port with a mark, and 40.000 could be either.
  return readPort(
    field,
    /^[1-9]\d?[,.' ](?!000)\d{3}$|^[1-9]\d?[' ]000$/.test(text) ? text.replace(/\D/, '') : text,
  );
}
