import { Column, Entity, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';
import type { Device } from '#libs/domain';

@Entity('devices')
export class DeviceRow implements Omit<Device, 'realms'> {
  @PrimaryGeneratedColumn('identity')
  id!: number;

  @Column('text', { nullable: true })
  name!: string | null;

  @Column('text', { nullable: true })
  format!: string | null;

  @Column('text', { name: 'time_zone' })
  timeZone!: string;

  @Column('text')
  clock!: 'device' | 'arrival';

  @Column('boolean')
  relay!: boolean;

  @Column('text', { name: 'nas_name', nullable: true })
  nasName!: string | null;

  @Column('boolean', { name: 'logs_closes', nullable: true })
  logsCloses!: boolean | null;

  @Column('boolean', { name: 'shares_ports', nullable: true })
  sharesPorts!: boolean | null;

  @Column('integer', { name: 'assumed_lifetime_seconds' })
  assumedLifetimeSeconds!: number;

  @Column('boolean', { name: 'swaps_octets' })
  swapsOctets!: boolean;

  @Column('integer', { name: 'octet_unit' })
  octetUnit!: number;

  @Column('boolean')
  registered!: boolean;

  @Column('timestamptz', { name: 'deleted_at', nullable: true })
  deletedAt!: Date | null;

  @Column('boolean', { name: 'format_fixed' })
  formatFixed!: boolean;

  @Column('text', { name: 'sealed_secret', nullable: true })
  sealedSecret!: string | null;
}

@Entity('device_sources')
export class DeviceSource {
  @PrimaryColumn('inet')
  address!: string;

  /** Empty, except behind a relay. */
  @PrimaryColumn('text')
  hostname!: string;

  @Column('integer', { name: 'device_id' })
  deviceId!: number;
}

@Entity('realms')
export class Realm {
  @PrimaryGeneratedColumn('identity')
  id!: number;

  @Column('text')
  name!: string;
}

@Entity('device_realms')
export class DeviceRealm {
  @PrimaryColumn('integer', { name: 'device_id' })
  deviceId!: number;

  @PrimaryColumn('timestamptz')
  since!: Date;

  @Column('integer', { name: 'realm_id' })
  realmId!: number;
}

@Entity('clock_corrections')
export class ClockCorrectionRow {
  @PrimaryColumn('integer', { name: 'device_id' })
  deviceId!: number;

  @PrimaryColumn('timestamptz')
  since!: Date;

  @Column('timestamptz', { nullable: true })
  until!: Date | null;

  @Column('integer', { name: 'offset_seconds' })
  offsetSeconds!: number;

  @Column('text')
  note!: string;
}
