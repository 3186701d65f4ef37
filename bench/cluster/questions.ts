import { iso, SECOND } from '#libs/domain';
import type { RunningInstance } from '#libs/harness';
import type { TrueConnection } from '#libs/simulator';

interface Answer {
  verdict: string;
  candidates: { username: string }[];
  warnings: { code: string }[];
}

/** Who the API says had the connection's port at that second: `identified user00042`, say; and its warnings. */
export async function ask(
  machine: RunningInstance,
  { publicIp: ip, publicPort: port, protocol }: TrueConnection,
  second: number,
): Promise<{ said: string; warnings: string[] }> {
  const question = { ip, port, protocol, time: iso(second * SECOND), toleranceSeconds: 0 };
  const { verdict, candidates, warnings } = await machine.api<Answer>('/lookups', question);
  return {
    said: [verdict, ...candidates.map(({ username }) => username)].join(' '),
    warnings: warnings.map(({ code }) => code),
  };
}

export const nameOf = ({ publicIp, publicPort, started }: TrueConnection): string =>
  `${publicIp}:${publicPort} of ${iso(started * SECOND)}`;
