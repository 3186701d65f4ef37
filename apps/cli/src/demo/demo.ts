import { IANAZone, SystemZone } from 'luxon';
import { radiusSecret, type Settings } from '#libs/config';
import { DeviceList } from '#libs/database';
import { SECOND } from '#libs/domain';
import { type Emission, type Target, Wire } from '#libs/simulator';
import { persist } from '#libs/telemetry';
import { withDatabase } from '../admin/with-database';
import { showProgress } from '../simulate/progress';
import { suggestLookup } from '../simulate/simulation';
import { DEMO_FIREWALL, DEMO_NASES } from './demo-environment';
import { DemoIsp, HISTORY_DAYS, type PastDay } from './demo-isp';
import { furnish } from './furnish';
import { HistoryStore } from './history-store';

function localZone(): string {
  const { name } = SystemZone.instance;
  return IANAZone.isValidZone(name) && name.includes('/') ? name : 'UTC';
}

const targetOf = (settings: Settings): Target => ({
  host: settings.HB_BIND,
  transport: 'tcp',
  syslogPort: settings.HB_SYSLOG_PORT,
  radiusPort: settings.HB_RADIUS_PORT,
  radiusSecret: radiusSecret(settings),
  syslogSource: DEMO_FIREWALL.source,
  nasSources: Object.fromEntries(DEMO_NASES.map(({ nas, source }) => [nas, source])),
});

/** Latest first, so that the dashboard's usual ranges fill at once. */
async function storePast(days: PastDay[], store: HistoryStore, signal: AbortSignal): Promise<void> {
  const endProgress = showProgress(
    () => `Storing the past: ${HISTORY_DAYS - days.length} of ${HISTORY_DAYS} days`,
  );
  try {
    for (let day; (day = days.at(-1)); days.pop()) {
      signal.throwIfAborted();
      await Promise.all([store.addConnections(day.connections), store.addAccounting(day.accounting)]);
    }
  } finally {
    endProgress();
  }
}

/** Outlasts a restart of an agent: a second that failed is sent again, and repeats change nothing. */
async function sendLive(isp: DemoIsp, target: Target, signal: AbortSignal): Promise<void> {
  let wire: Wire | undefined;
  const send = async (second: Emission[]): Promise<void> => {
    if (signal.aborted) return;
    wire ??= await Wire.to(target);
    await wire.send(second).catch((error: unknown) => {
      wire?.close();
      wire = undefined;
      if (!signal.aborted) throw error;
    });
  };
  for await (const second of isp.fromNowOn(signal))
    await persist("send the demo's traffic", () => send(second));
  wire?.close();
}

/** Fills an empty instance that is running, and then sends it traffic until the signal. */
export async function runDemo(settings: Settings, signal: AbortSignal): Promise<void> {
  const zone = localZone();
  const target = targetOf(settings);
  const isp = new DemoIsp(Math.floor(Date.now() / SECOND), zone);
  const past = [...isp.pastDays()];
  await withDatabase(settings, (database) => furnish(database, zone));
  const history = withDatabase(settings, async (database) => {
    const devices = await DeviceList.load(database.manager);
    await storePast(past, new HistoryStore(database, devices, target.radiusSecret), signal);
    process.stdout.write('\nThe history is stored, and live traffic flows.\n');
    if (isp.example) suggestLookup('npx hummingbird --demo lookup', isp.example);
  });
  await Promise.all([history, sendLive(isp, target, signal)]);
}
