import { randomUUID } from 'node:crypto';
import type { DataSource } from 'typeorm';
import { ActivityLog, ConnectionWriter, type DeviceList, Partitions, SessionWriter } from '#libs/database';
import {
  type Channel,
  type ConnectionRecord,
  type Device,
  DeviceActivity,
  groupBy,
  HOUR,
  PROTOCOLS,
  type ReceivedAccounting,
  SECOND,
} from '#libs/domain';
import { Attributes, framePacket, HEADER_BYTES, readAccounting } from '#libs/radius';
import { type Accounting, accountingPacket, type TrueConnection } from '#libs/simulator';
import { DEMO_FIREWALL, DEMO_NASES } from './demo-environment';

/** With no more than the ASA's two lines would tell. */
function asLogged(connection: TrueConnection, deviceId: number): ConnectionRecord {
  const { kind, protocol, privateIp, privatePort, publicIp, publicPort } = connection;
  const inFull = kind === 'connection' && protocol !== PROTOCOLS.icmp;
  return {
    deviceId,
    kind,
    protocol,
    id: inFull ? String(connection.id) : null,
    privateIp,
    privatePort,
    publicIp,
    publicPort,
    destinationIp: kind === 'connection' ? connection.destinationIp : null,
    destinationPort: inFull ? connection.destinationPort : null,
    started: connection.started * SECOND,
    ended: connection.ended * SECOND,
    bytes: inFull ? connection.bytes : null,
    flags: 0,
  };
}

/** Stores the past through the consumers' own writers, as if it had arrived on time. The agents' way is five times the work. */
export class HistoryStore {
  private readonly connections: ConnectionWriter;
  private readonly sessions: SessionWriter;
  private readonly activity: ActivityLog;

  constructor(
    database: DataSource,
    private readonly devices: DeviceList,
    private readonly secret: string,
  ) {
    const partitions = new Partitions(database);
    this.connections = new ConnectionWriter(database, partitions);
    this.sessions = new SessionWriter(database, partitions);
    this.activity = new ActivityLog(database);
  }

  async addConnections(connections: TrueConnection[]): Promise<void> {
    const { id } = this.deviceAt(DEMO_FIREWALL.source);
    const activity = new DeviceActivity();
    for (const { started, ended } of connections)
      for (const second of [started, ended]) activity.count(id, second * SECOND, 'events');
    await this.connections.write(connections.map((connection) => asLogged(connection, id)));
    await this.note('syslog', activity);
  }

  async addAccounting(sent: Accounting[]): Promise<void> {
    const records = sent.map((record) => this.asReceived(record));
    const activity = new DeviceActivity();
    for (const { deviceId, at } of records) activity.count(deviceId, at, 'events');
    await this.sessions.write(records);
    await this.note('radius', activity);
  }

  private asReceived(sent: Accounting): ReceivedAccounting {
    const source = DEMO_NASES.find(({ nas }) => nas === sent.session.nas)?.source ?? '';
    const packet = framePacket(accountingPacket(sent, 0, this.secret, sent.at));
    if ('reason' in packet) throw new Error(`A simulated packet is unreadable: ${packet.detail}`);
    const receivedAt = sent.at * SECOND;
    const context = { source, receivedAt, device: this.deviceAt(source) };
    const { record, nasTime } = readAccounting(new Attributes(packet.attributes), context);
    return { ...record, receivedAt, nasTime, attributes: packet.bytes.toString('base64', HEADER_BYTES) };
  }

  /** Arrivals are kept by the minute for the last hours alone, so all that is older may arrive at once. */
  private note(channel: Channel, activity: DeviceActivity): Promise<void> {
    const longAgo = Date.now() - 3 * HOUR;
    const batches = groupBy(activity.minutes(), ({ minute }) => Math.max(minute, longAgo));
    return this.activity.note(
      [...batches].map(([receivedAt, minutes]) => ({
        batchId: randomUUID(),
        channel,
        receivedAt,
        minutes,
        samples: [],
      })),
    );
  }

  private deviceAt(source: string): Device {
    const device = this.devices.sendingFrom(source);
    if (!device) throw new Error(`The demo has no device at ${source}`);
    return device;
  }
}
