import { Inject } from '@nestjs/common';
import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { listenersOf, ownInterfaces, SETTINGS, type Settings } from '#libs/config';
import { ActivityLog, Devices } from '#libs/database';
import { Counters } from '#libs/queue';
import type { DeviceSetup } from './devices.dto';
import { ListUnknownSendersHandler, presentSender } from './list-unknown-senders';

/** Where to point devices, and whether they have been heard. */
export class ReadSetup extends Query<DeviceSetup> {}

function reachableAt({ HB_AGENT_ADDRESSES: given, HB_BIND: bound }: Settings): string[] {
  if (given.length > 0) return [...given];
  if (bound !== '0.0.0.0' && bound !== '::') return [bound];
  const own = ownInterfaces().filter(({ family }) => bound === '::' || family === 'IPv4');
  const outward = own.filter(({ internal }) => !internal);
  return (outward.length > 0 ? outward : own).map(({ address }) => address);
}

@QueryHandler(ReadSetup)
export class ReadSetupHandler implements IQueryHandler<ReadSetup> {
  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    private readonly counters: Counters,
    private readonly devices: Devices,
    private readonly activity: ActivityLog,
    private readonly unknownSenders: ListUnknownSendersHandler,
  ) {}

  async execute(): Promise<DeviceSetup> {
    const { http, ...agents } = listenersOf(this.settings);
    // A listener's name begins with its channel.
    const listeners = Object.entries(agents).map(([name, { protocol, port }]) => ({
      channel: name.replace(/[A-Z].*/, ''),
      protocol: name.endsWith('Tls') ? ('TLS' as const) : protocol,
      port,
    }));
    const counts = [...(await this.counters.read())];
    const total = (prefix: string): number =>
      counts.filter(([name]) => name.startsWith(prefix)).reduce((sum, [, count]) => sum + count, 0);
    const channels = [...new Set(listeners.map(({ channel }) => channel))].map((channel) => ({
      channel,
      accepted: total(`${channel}.queued`) + total(`${channel}.filtered`),
      rejected: total(`${channel}.rejected`),
    }));
    return {
      addresses: reachableAt(this.settings),
      listeners,
      acceptedNetworks: [...this.settings.HB_SOURCES],
      registeredDevices: (await this.devices.current()).all.filter(({ registered }) => registered).length,
      firstPacketSeen:
        channels.some(({ accepted }) => accepted > 0) || (await this.activity.lastHeard()).size > 0,
      channels,
      unknownSenders: (await this.unknownSenders.execute()).slice(0, 10).map(presentSender),
    };
  }
}
