import dgram from 'node:dgram';
import { once } from 'node:events';
import { type AppName, cannotListen, type Listener, obstacleTo, type Settings } from '#libs/config';
import { codeOf } from '#libs/domain';
import { RECEIVE_BUFFER, SMALL_BUFFER } from '#libs/intake';
import { neededListeners } from '../servers/ports';
import { failure, type Finding, ok, warning } from './finding';

/** Any app may hold the metrics port. */
const HOLDERS: Partial<Record<string, AppName>> = {
  HB_HTTP_PORT: 'api',
  HB_SYSLOG_PORT: 'syslog-agent',
  HB_SYSLOG_TLS_PORT: 'syslog-agent',
  HB_RADIUS_PORT: 'radius-agent',
  HB_FLOW_PORT: 'flow-agent',
};

/** `running` is undefined if Redis could not tell. */
export async function checkListeners(settings: Settings, running: AppName[] | undefined): Promise<Finding[]> {
  const mayBeOurs = ({ portSetting }: Listener): boolean =>
    running?.some((app) => app === (HOLDERS[portSetting] ?? app)) ?? false;
  const findings: Finding[] = [];
  for (const listener of neededListeners(settings)) {
    const error = await obstacleTo(listener);
    const isTaken = codeOf(error) === 'EADDRINUSE';
    if (!error || (isTaken && mayBeOurs(listener))) continue;
    findings.push(
      isTaken && !running
        ? warning(
            `${listener.protocol} port ${listener.port} is in use, and without Redis it is not known by whom.`,
            `If it is not HummingBird, stop that program or change ${listener.portSetting}.`,
          )
        : failure(cannotListen(listener, error)),
    );
  }
  return findings.length > 0 ? findings : [ok('Every port is free, or its app is running.')];
}

export function judgeBuffer(granted: number): Finding {
  const words = `A UDP socket gets a receive buffer of ${Math.round(granted / 1024)} KiB`;
  return granted >= SMALL_BUFFER
    ? ok(`${words}.`)
    : warning(
        `${words}, so the kernel will drop datagrams in a burst.`,
        `On the host, run sysctl -w net.core.rmem_max=${RECEIVE_BUFFER}, put the same in /etc/sysctl.d/, and restart the agents.`,
      );
}

/** Asks for what the agents ask for, since a container may not show the kernel's limit. */
export async function checkBuffer(): Promise<Finding[]> {
  const socket = dgram.createSocket({ type: 'udp4', recvBufferSize: RECEIVE_BUFFER });
  try {
    await once(socket.bind(0, '127.0.0.1'), 'listening');
    // Linux reports double what it granted.
    return [judgeBuffer(socket.getRecvBufferSize() / 2)];
  } finally {
    socket.close();
  }
}
