import type { Destination, PortRange } from '#libs/domain';

export const DESTINATION_ROW = 'id, name, category, networks, ports';

export interface DestinationRow {
  id: number;
  name: string;
  category: string | null;
  networks: string[];
  ports: string | null;
}

/** Ports as an `int4multirange`, or null for every port. */
export const sqlPorts = (ports: readonly PortRange[]): string | null =>
  ports.length === 0 ? null : `{${ports.map(({ first, last }) => `[${first},${last}]`).join()}}`;

export const toDestination = ({ id, name, category, networks, ports }: DestinationRow): Destination => ({
  id,
  name,
  category,
  addresses: networks,
  ports: [...(ports ?? '').matchAll(/\[(\d+),(\d+)\)/g)].map(([, first, end]) => ({
    first: Number(first),
    last: Number(end) - 1,
  })),
});
