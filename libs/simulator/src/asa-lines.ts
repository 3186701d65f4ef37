import { PROTOCOLS, SECOND } from '#libs/domain';
import type { TrueConnection } from './truth';

let latest = { second: NaN, header: '' };

function header(second: number): string {
  if (second !== latest.second) {
    const [, day, month, year, clock] = new Date(second * SECOND).toUTCString().split(' ');
    latest = { second, header: `<166>${month} ${day} ${year} ${clock} cgn1 : %ASA-6-` };
  }
  return latest.header;
}

const twoDigits = (value: number): string => String(value).padStart(2, '0');

function duration({ started, ended }: TrueConnection): string {
  const seconds = ended - started;
  return `${Math.floor(seconds / 3600)}:${twoDigits(Math.floor(seconds / 60) % 60)}:${twoDigits(seconds % 60)}`;
}

/** The line that a Cisco ASA logs when a connection opens or closes. */
export function asaLine(connection: TrueConnection, opens: boolean): string {
  const { id, protocol, destinationIp } = connection;
  const head = header(opens ? connection.started : connection.ended);
  const real = `${connection.privateIp}/${connection.privatePort}`;
  const mapped = `${connection.publicIp}/${connection.publicPort}`;
  const remote = `${destinationIp}/${connection.destinationPort}`;
  const built = `Built ${connection.inbound ? 'inbound' : 'outbound'}`;
  if (protocol === PROTOCOLS.icmp) {
    const body = `ICMP connection for faddr ${destinationIp}/0 gaddr ${mapped} laddr ${real} type 8 code 0`;
    return opens ? `${head}302020: ${built} ${body}` : `${head}302021: Teardown ${body}`;
  }
  const [name, number, reason] =
    protocol === PROTOCOLS.tcp ? ['TCP', 302013, ' TCP FINs'] : ['UDP', 302015, ''];
  if (connection.kind === 'translation') {
    const body = `dynamic ${name} translation from inside:${real} to outside:${mapped}`;
    return opens
      ? `${head}305011: Built ${body}`
      : `${head}305012: Teardown ${body} duration ${duration(connection)}`;
  }
  return opens
    ? `${head}${number}: ${built} ${name} connection ${id} for outside:${remote} (${remote}) to inside:${real} (${mapped})`
    : `${head}${number + 1}: Teardown ${name} connection ${id} for outside:${remote} to inside:${real} duration ${duration(connection)} bytes ${connection.bytes}${reason}`;
}
