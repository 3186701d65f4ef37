import { mkdirSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { parseSettings } from '#libs/config';
import { until } from '#libs/harness';
import { KeptRules } from '#libs/queue';
import { LiveRules } from './live-rules';

const rulesWith = (address) => ({
  senders: [{ address, sealedSecret: 'v1.sealed' }],
  filters: { ports: [123], patterns: null },
});

let settings, file, following;

beforeEach(() => {
  settings = parseSettings({ HB_DATA_DIR: mkdtempSync(path.join(tmpdir(), 'hummingbird-')) });
  file = path.join(settings.HB_DATA_DIR, 'spool/radius/rules.json');
  mkdirSync(path.dirname(file), { recursive: true });
});

afterEach(() => {
  following?.stop();
  rmSync(settings.HB_DATA_DIR, { recursive: true });
});

const kept = () => new KeptRules(settings, 'radius');

test('with Redis away the last rules serve, until it brings newer ones, which are kept in turn', async () => {
  await kept().save(rulesWith('192.0.2.1'));
  let comeBack;
  const back = new Promise((resolve) => (comeBack = resolve));
  const changedFrom = async (known) =>
    back.then(() => (known === 'new' ? null : { digest: 'new', rules: rulesWith('192.0.2.2') }));
  following = new LiveRules(settings, { changedFrom });
  const known = () => ['192.0.2.1', '192.0.2.2'].filter((each) => following.senders.identify(each).known);

  await following.follow('radius', () => undefined);
  expect(known()).toEqual(['192.0.2.1']);
  expect(following.senders.sealedSecretOf('192.0.2.1')).toBe('v1.sealed');
  expect(following.filteredPorts).toEqual([123]);

  comeBack();
  await until('the new copy', () => kept().read().rules.senders[0].address === '192.0.2.2');
  expect(known()).toEqual(['192.0.2.2']);
  expect(statSync(file).mode & 0o777).toBe(0o600);
});

test('a damaged copy is no copy', async () => {
  await kept().save(rulesWith('192.0.2.1'));
  const whole = readFileSync(file, 'utf8');
  for (const damaged of [whole.replace('192.0.2.1', '192.0.2.7'), whole.slice(0, 90), '', 'null']) {
    writeFileSync(file, damaged);
    expect(kept().read()).toBeNull();
  }
});
