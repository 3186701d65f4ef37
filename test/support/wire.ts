import { iso } from '#libs/domain';
import { asaLine } from '#libs/simulator';
import { request, tlv } from '../../libs/radius/src/packet.fixtures';

export const PUBLIC = '203.0.113.9';
const DAY = 86_400;
/** 06:07:13 UTC: hours from any midnight that a test reads times by, and on no edge of a minute or a quarter. */
const TIME_OF_DAY = 6 * 3600 + 7 * 60 + 13;
/** Tests count in seconds from two to three days ago, at one time of day, so each run meets the same edges. */
export const T0 = (Math.floor((Date.now() / 1000 - TIME_OF_DAY) / DAY) - 2) * DAY + TIME_OF_DAY;
export const at = (seconds) => iso((T0 + seconds) * 1000);

let nextId = 1000;

/** The Built and the Teardown of one connection. */
export function asa(privateIp, publicPort, started, ended, fields = {}) {
  const connection = {
    kind: 'connection',
    id: nextId++,
    protocol: 6,
    privateIp,
    privatePort: 51000,
    publicIp: PUBLIC,
    publicPort,
    destinationIp: '192.0.2.80',
    destinationPort: 443,
    started: T0 + started,
    ended: T0 + ended,
    bytes: 4321,
    ...fields,
  };
  return [asaLine(connection, true), asaLine(connection, false)];
}

export const ipv4 = (text) => text.split('.').map(Number);

/** The accounting packets of one session. */
export function login(username, ip, started, { nas = '192.0.2.1', id = `s${nextId++}` } = {}) {
  const packet = (status, time, more) =>
    request(
      tlv(40, status),
      tlv(1, username),
      tlv(44, id),
      tlv(4, ipv4(nas)),
      tlv(55, T0 + time),
      tlv(46, time - started),
      ...(ip ? [tlv(8, ipv4(ip))] : []),
      ...more,
    );
  return {
    start: (...more) => packet(1, started, more),
    interim: (time, ...more) => packet(3, time, more),
    stop: (time, ...more) => packet(2, time, more),
  };
}

/** Whole sessions in one packet: a Stop tells its own start. */
export const stay = (username, ip, started, ended, options = {}) =>
  login(username, ip, started, options).stop(ended);

export const accountingOn = (nas, time) => request(tlv(40, 7), tlv(4, ipv4(nas)), tlv(55, T0 + time));
