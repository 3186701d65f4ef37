export const DEFAULT_REALM = 1;

export interface DeviceSettings {
  name: string | null;
  /** Applied to log times that carry no zone of their own. */
  timeZone: string;
  clock: 'device' | 'arrival';
  /** A relay forwards for others, which are told apart by the host name or NAS in each message. */
  relay: boolean;
  /** Stands in for whatever the packets claim, where cloned configurations make NASes look alike. */
  nasName: string | null;
  /** Null follows the device's log format. */
  logsCloses: boolean | null;
  /** Whether one public port serves several subscribers towards different destinations. Null as above. */
  sharesPorts: boolean | null;
  assumedLifetimeSeconds: number;
  /** The NAS counts Input as download. */
  swapsOctets: boolean;
  /** Bytes per unit of the NAS's octet counters. */
  octetUnit: number;
}

export interface Device extends DeviceSettings {
  id: number;
  format: string | null;
  /** An operator chose the format, so no other is tried. */
  formatFixed: boolean;
  /** Earliest first. Before the first entry the device is in the default realm. */
  realms: { realmId: number; since: number }[];
}

export const realmAt = (device: Pick<Device, 'realms'>, at: number): number =>
  device.realms.findLast(({ since }) => since <= at)?.realmId ?? DEFAULT_REALM;

/** What an operator states for a realm comes from no device. The realm's id, negated, stands in for one. */
export const realmAsDevice = (realmId: number): number => -realmId;

export const isStated = ({ deviceId }: { deviceId: number }): boolean => deviceId < 0;
