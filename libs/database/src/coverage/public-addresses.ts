import type { EntityManager } from 'typeorm';
import type { ConnectionRecord } from '#libs/domain';
import { insert } from '../sql/parameters';

export async function notePublicAddresses(
  manager: EntityManager,
  records: readonly ConnectionRecord[],
): Promise<void> {
  const byDevice = new Map<number, Set<string>>();
  for (const { deviceId, publicIp } of records) {
    if (publicIp === null) continue;
    if (!byDevice.get(deviceId)?.add(publicIp)) byDevice.set(deviceId, new Set([publicIp]));
  }
  await insert<[string, number]>(
    manager,
    'public_addresses',
    { address: ['inet', ([address]) => address], device_id: ['integer', ([, deviceId]) => deviceId] },
    [...byDevice].flatMap(([deviceId, addresses]) =>
      [...addresses].map((address): [string, number] => [address, deviceId]),
    ),
    'ORDER BY address, device_id ON CONFLICT DO NOTHING',
  );
}

export interface PublicAddressUse {
  /** The devices that have translated to it. */
  deviceIds: number[];
  /** Some session has had it as its own. */
  assigned: boolean;
  /** False while an upgrade is still going through what was stored before it. */
  complete: boolean;
}

/** At any time. */
export async function useOfAddress(manager: EntityManager, address: string): Promise<PublicAddressUse> {
  const [use] = await manager.query<[PublicAddressUse]>(
    `SELECT ARRAY(SELECT device_id FROM public_addresses WHERE address = $1
                  UNION SELECT device_id FROM port_ranges WHERE public_ip = $1) AS "deviceIds",
       EXISTS (SELECT FROM address_intervals WHERE network >>= $1) AS assigned,
       NOT EXISTS (SELECT FROM rollup_backfill) AS complete`,
    [address],
  );
  return use;
}
