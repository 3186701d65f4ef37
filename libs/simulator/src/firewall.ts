import { InvalidInput, PROTOCOLS } from '#libs/domain';
import type { Agenda } from './agenda';
import type { Habits } from './habits';
import type { Random } from './random';
import { type Login, REST_SECONDS } from './subscribers';
import type { TrueConnection } from './truth';

const FIRST_PORT = 1024;
const PORTS = 65536 - FIRST_PORT;
const DESTINATIONS = 20_000;
/** Households make few connections, which must add up to about what their accounting says. */
const NAMED_SCALE = 18;

/** Likeliest first. */
const SERVICES = [
  [PROTOCOLS.tcp, 443],
  [PROTOCOLS.udp, 443],
  [PROTOCOLS.tcp, 80],
  [PROTOCOLS.tcp, 5228],
  [PROTOCOLS.udp, 3478],
  [PROTOCOLS.udp, 123],
  [PROTOCOLS.tcp, 993],
  [PROTOCOLS.icmp, 0],
] as const;

// Both ranges are reserved for documentation, and the destinations' for benchmarks.
const PUBLIC_ADDRESSES = ['203.0.113', '198.51.100'].flatMap((network) =>
  Array.from({ length: 254 }, (_, host) => `${network}.${host + 1}`),
);

/** Invents connections and gives each a public port, which another subscriber gets once it has rested. */
export class Firewall {
  private readonly busy = new Set<number>();
  private nextId: number;

  constructor(
    private readonly random: Random,
    private readonly agenda: Agenda,
    private readonly habits: Habits,
  ) {
    this.nextId = random.below(2 ** 30);
  }

  connect({ session, slot }: Login, now: number, closeBy: number, isDns: boolean): TrueConnection {
    const { random } = this;
    const service = isDns ? ([PROTOCOLS.udp, 53] as const) : SERVICES[random.skewedBelow(SERVICES.length, 4)];
    const named = isDns ? undefined : this.habits.service?.(random);
    const [protocol, servicePort] = named ? [named.protocol, named.port] : (service ?? SERVICES[0]);
    const plain = isDns || protocol === PROTOCOLS.icmp;
    const inbound = !plain && !named && random.chance(0.01);
    const seconds = plain ? random.below(3) : random.exponential(this.meanLength());
    const ended = Math.min(now + seconds, session.ended - 1, closeBy);
    const address = Math.floor(slot / this.habits.subscribersPerAddress) % PUBLIC_ADDRESSES.length;
    const destination = random.skewedBelow(DESTINATIONS, 6);
    return {
      type: 'connection',
      username: session.username,
      kind: !plain && !inbound && random.chance(0.02) ? 'translation' : 'connection',
      id: this.nextId++,
      inbound,
      protocol,
      privateIp: session.privateIp,
      privatePort: 32768 + random.below(28232),
      publicIp: PUBLIC_ADDRESSES[address] ?? '',
      publicPort: this.takePort(address, protocol, ended),
      destinationIp: named
        ? `${named.network}.${1 + (destination % 16)}`
        : `198.18.${Math.floor(destination / 250)}.${1 + (destination % 250)}`,
      destinationPort: inbound ? FIRST_PORT + random.below(PORTS) : servicePort,
      started: now,
      ended,
      bytes:
        60 + random.skewedBelow(20_000 * (named ? NAMED_SCALE * named.weight : 1) * (ended - now + 1), 5),
    };
  }

  private meanLength(): number {
    const draw = this.random.fraction();
    return draw < 0.8 ? 15 : draw < 0.99 ? 180 : 3600;
  }

  private takePort(address: number, protocol: number, ended: number): number {
    const first = this.random.below(PORTS);
    for (let step = 0; step < PORTS; step++) {
      const port = FIRST_PORT + ((first + step) % PORTS);
      const key = (address * 32 + protocol) * 65536 + port;
      if (this.busy.has(key)) continue;
      this.busy.add(key);
      this.agenda.at(ended + REST_SECONDS, () => this.busy.delete(key));
      return port;
    }
    throw new InvalidInput('connections', 'are too many for the public ports: add subscribers or hours');
  }
}
