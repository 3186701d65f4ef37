import { PROTOCOLS } from '#libs/domain';
import type { Random } from './random';

export interface Service {
  name: string;
  category: string;
  /** The first three numbers of its /24, in the range that is reserved for benchmarks. */
  network: string;
  protocol: number;
  port: number;
  /** Of all connections. */
  share: number;
  /** How heavy its connections are, against the usual. */
  weight: number;
}

const { tcp, udp } = PROTOCOLS;

/** The shares leave room for addresses that have no name. */
export const NAMED_SERVICES: readonly Service[] = (
  [
    ['Video streaming', 'Entertainment', udp, 443, 0.17, 40],
    ['Social network', 'Social', tcp, 443, 0.14, 6],
    ['Short videos', 'Social', udp, 443, 0.11, 20],
    ['Messaging', 'Communication', tcp, 5222, 0.1, 0.3],
    ['Web search', 'Web', tcp, 443, 0.08, 0.5],
    ['Content delivery', 'Web', tcp, 443, 0.07, 8],
    ['Push notifications', 'System', tcp, 5228, 0.045, 0.02],
    ['Music streaming', 'Entertainment', tcp, 443, 0.04, 4],
    ['Online games', 'Entertainment', udp, 3074, 0.035, 2],
    ['Video calls', 'Communication', udp, 3478, 0.03, 15],
    ['Cloud storage', 'Work', tcp, 443, 0.025, 10],
    ['Email', 'Communication', tcp, 993, 0.02, 0.3],
    ['Software updates', 'System', tcp, 80, 0.015, 50],
  ] as const
).map(([name, category, protocol, port, share, weight], index) => ({
  name,
  category,
  network: `198.19.${index + 1}`,
  protocol,
  port,
  share,
  weight,
}));

export function pickService(random: Random): Service | undefined {
  let left = random.fraction();
  return NAMED_SERVICES.find(({ share }) => (left -= share) < 0);
}
