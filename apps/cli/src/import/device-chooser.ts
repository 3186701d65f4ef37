import { type DeviceList, type Devices, type KnownDevice, MOST_DEVICES } from '#libs/database';
import { InvalidInput, parseAddress } from '#libs/domain';
import { FileFault } from './faults';

/** What a device would be if the import were real. */
const provisional = (id: number, address: string, hostname: string, relay?: KnownDevice): KnownDevice => ({
  id,
  name: null,
  timeZone: relay?.timeZone ?? 'UTC',
  clock: relay?.clock ?? 'device',
  relay: false,
  nasName: null,
  logsCloses: null,
  sharesPorts: null,
  assumedLifetimeSeconds: 0,
  swapsOctets: false,
  octetUnit: 1,
  format: null,
  formatFixed: false,
  realms: [],
  registered: false,
  deletedAt: null,
  sealedSecret: null,
  sources: [{ address, hostname }],
  clockCorrections: [],
});

const labelOf = ({ id, name, sources: [source] }: KnownDevice): string =>
  name ?? (source ? source.hostname || source.address : `device ${id}`);

/** Says which device a record is from. A device is part of a record's identity and gives its realm, so none is guessed. */
export class DeviceChooser {
  /** What is worth telling the operator of the choices made. */
  readonly notes = new Set<string>();
  private readonly chosen = new Map<string | null, KnownDevice>();
  private named?: KnownDevice;

  private constructor(
    private readonly devices: Devices,
    private readonly list: DeviceList,
    private readonly dryRun: boolean,
  ) {}

  static async open(devices: Devices, given: string | undefined, dryRun: boolean): Promise<DeviceChooser> {
    const chooser = new DeviceChooser(devices, await devices.current(), dryRun);
    if (given === undefined) return chooser;
    const address = parseAddress(given);
    const sender = address === null ? undefined : chooser.list.sendingFrom(address);
    const [known, rival] = sender ? [sender] : chooser.called(given);
    if (rival) throw new InvalidInput('--device', `fits several devices: give ${given} a name of its own`);
    if (known) chooser.named = known;
    else if (address !== null) chooser.named = await chooser.add(address, '');
    else {
      const advice = 'Give a name from "hummingbird devices", or the address that it sent from';
      throw new InvalidInput('--device', `names no device (${given}). ${advice}`);
    }
    return chooser;
  }

  /** `claim` is the host name or NAS in the record. */
  async deviceOf(claim: string | null): Promise<KnownDevice> {
    let device = this.chosen.get(claim);
    if (!device) {
      device = await this.choose(claim);
      if (this.chosen.size < MOST_DEVICES) this.chosen.set(claim, device);
    }
    return device;
  }

  private async choose(claim: string | null): Promise<KnownDevice> {
    const { named } = this;
    const relayAddress = named?.relay ? named.sources[0]?.address : undefined;
    if (relayAddress !== undefined && claim !== null)
      return this.list.sendingFrom(relayAddress, claim) ?? this.add(relayAddress, claim);
    if (named) {
      const other = [...this.chosen.keys()].find((each) => each !== null);
      if (claim !== null && other !== undefined && this.chosen.size <= 3)
        this.notes.add(`Records name both ${other} and ${claim}. All count as from ${labelOf(named)}.`);
      return named;
    }
    if (claim === null)
      throw new FileFault('The record does not say which device it is from. Give --device.');
    const [known, rival] = this.called(claim);
    if (rival) throw new FileFault(`Several devices are known as ${claim}. Give --device.`);
    if (known) return known;
    const address = parseAddress(claim);
    if (address === null)
      throw new FileFault(`No device is known as ${claim}. Give --device, or give a device that name.`);
    if (this.list.realms().length > 1)
      throw new FileFault(`No device is known as ${claim}, so its realm is not. Add it, or give --device.`);
    return this.add(address, '');
  }

  private called(text: string): KnownDevice[] {
    const wanted = parseAddress(text) ?? text.toLowerCase();
    const fitting = this.list.all.filter(
      ({ name, sources }) =>
        name?.toLowerCase() === wanted ||
        sources.some(({ address, hostname }) => (hostname.toLowerCase() || address) === wanted),
    );
    const present = fitting.filter(({ deletedAt }) => deletedAt === null);
    return present.length > 0 ? present : fitting;
  }

  private async add(address: string, hostname: string): Promise<KnownDevice> {
    if (this.chosen.size >= MOST_DEVICES) throw new FileFault(`It names more than ${MOST_DEVICES} devices.`);
    this.notes.add(`${hostname || address} ${this.dryRun ? 'would be' : 'was'} added as a new device.`);
    return this.dryRun
      ? provisional(-this.notes.size, address, hostname, this.list.sendingFrom(address))
      : this.devices.identify(address, hostname);
  }
}

/** The zone of a device's times that name none. UTC is also what a device has when nobody has said, so it must be given. */
export function zoneFor(
  device: KnownDevice,
  given: string | undefined,
  note: (text: string) => void,
): string | undefined {
  if (given !== undefined || device.timeZone === 'UTC') return given;
  note(`Times without a zone are read in ${device.timeZone}, as set for ${labelOf(device)}.`);
  return device.timeZone;
}

export const NO_ZONE = 'The time names no zone. Give --time-zone, such as UTC or Asia/Karachi.';
