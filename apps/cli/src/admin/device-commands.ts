import { type Command, Option } from 'commander';
import type { Settings } from '#libs/config';
import { readAddress, readInstant, readTimeZone } from '#libs/domain';
import { label, readBy, whole, yesOrNo } from '../flag-values';
import type { DeviceChanges } from './devices';

export function addDeviceCommands(program: Command, settings: () => Settings): void {
  const devices = program.command('devices').description('list the devices, or change one');

  devices
    .command('list', { isDefault: true })
    .description('list the devices')
    .action(async () => (await import('./devices.js')).listDevices(settings()));

  devices
    .command('set')
    .description("change a device's settings")
    .argument('<address>', 'where it sends from', readBy(readAddress))
    .option('--host <name>', 'its host name or NAS, if the address is a relay', label)
    .option('--name <name>', 'what answers call it', label)
    .option('--registered <yes|no>', 'accept it even outside HB_SOURCES', yesOrNo)
    .option('--time-zone <zone>', 'for times that name none', readBy(readTimeZone))
    .addOption(new Option('--clock <clock>', 'whose time its records get').choices(['device', 'arrival']))
    .option('--realm <name>', 'ties NAT devices to their NASes, where private addresses repeat', label)
    .option('--since <time>', 'when it joined that realm (default: always)', readBy(readInstant))
    .option('--relay <yes|no>', 'it forwards for others', yesOrNo)
    .option('--logs-closes <yes|no>', 'it logs the end of a connection', yesOrNo)
    .option('--assumed-lifetime-seconds <seconds>', 'of a connection, if it does not', whole(1, 2_592_000))
    .option('--shares-ports <yes|no>', 'one public port serves several subscribers, by destination', yesOrNo)
    .option('--nas-name <name>', 'replaces the NAS that its packets claim', label)
    .option('--swaps-octets <yes|no>', 'it counts Input as download', yesOrNo)
    .option('--octet-unit <bytes>', 'the unit of its byte counters', whole(1, 2 ** 30))
    .action(async (address: string, changes: DeviceChanges) => {
      await (await import('./devices.js')).setDevice(settings(), address, changes);
    });
}
