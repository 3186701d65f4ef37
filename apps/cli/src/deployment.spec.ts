import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { parse, parseAllDocuments } from 'yaml';
import { APP_NAMES, APPS, listenersOf, parseSettings, variables } from '#libs/config';
import { BIN } from '#libs/harness';

const read = (file) => readFileSync(`docker/${file}`, 'utf8');
const manifests = readdirSync('docker/kubernetes', { recursive: true, encoding: 'utf8' })
  .filter((name) => name.endsWith('.yaml'))
  .map((name) => `kubernetes/${name}`);
const objects = manifests.flatMap((file) => parseAllDocuments(read(file)).map((each) => each.toJS()));
const containers = objects.flatMap(
  ({ spec }) => (spec?.jobTemplate?.spec ?? spec)?.template?.spec.containers ?? [],
);
const services = Object.values<any>(parse(read('compose.yaml'), { merge: true }).services);
const imageSettings = Object.fromEntries(
  [...read('Dockerfile').matchAll(/(HB_\w+)=(\S+)/g)].map(([, name, value]) => [name, value]),
);

const commands = {
  Kubernetes: containers.flatMap(({ args }) => (args ? [args] : [])),
  Compose: services.filter(({ image }) => image === 'hummingbird').map(({ command }) => command),
};

test.each(Object.keys(commands))('%s runs every app', (platform) => {
  expect(commands[platform].map(([name]) => name)).toEqual(expect.arrayContaining([...APP_NAMES, 'migrate']));
});

test('every command and switch exists', () => {
  const help = execFileSync(process.execPath, [BIN, '--help'], { encoding: 'utf8' });
  const unit = /^ExecStart=hummingbird (.*)/m.exec(read('systemd/hummingbird.service'))[1].split(' ');
  for (const [name, ...switches] of [...Object.values(commands).flat(), unit]) {
    expect(help).toMatch(new RegExp(`^  ${name} `, 'm'));
    for (const each of switches) expect(APPS[name].switches).toHaveProperty([each]);
  }
});

test('every setting exists, and takes the value that it is given', () => {
  const text = [...manifests, 'compose.yaml', 'Dockerfile'].map(read).join('\n');
  const names = text.match(/\b(?:HB_\w+|\w+_URL)\b/g);
  expect(names.filter((name) => !(name in variables.shape))).toEqual([]);

  const literals = objects.flatMap(({ configMapGenerator }) => configMapGenerator?.[0].literals ?? []);
  const values = containers.flatMap(({ env = [] }) => env.filter(({ value }) => value !== undefined));
  expect(() =>
    parseSettings({
      ...imageSettings,
      ...Object.fromEntries(literals.map((literal) => literal.split('='))),
      ...Object.fromEntries(values.map(({ name, value }) => [name, value])),
    }),
  ).not.toThrow();
});

test('the ports are those on which the image listens', () => {
  const settings = parseSettings({ ...imageSettings, HB_SYSLOG_TLS_CERT: 'cert.pem' });
  const listening = Object.values(listenersOf(settings)).map(({ port, protocol }) => `${port}/${protocol}`);
  const ofPods = containers.flatMap(({ ports = [] }) =>
    ports.map(({ containerPort, protocol }) => `${containerPort}/${protocol}`),
  );
  const published = services
    .flatMap(({ ports = [] }) => ports)
    .map((port) => port.split(':').at(-1).toUpperCase().replace(/\d$/, '$&/TCP'));
  expect(ofPods.sort()).toEqual([...listening, `${settings.HB_METRICS_PORT}/TCP`].sort());
  expect(published.sort()).toEqual(listening.sort());
});

test("the CronJob mounts the archive as the apps do, and a load balancer keeps the sender's address", () => {
  const [apps] = parse(read('kubernetes/base/patches/archive.yaml')).spec.template.spec.containers;
  const job = containers.find(({ args }) => args?.includes('--scheduled'));
  expect(apps.volumeMounts).toContainEqual({ name: 'archive', mountPath: imageSettings.HB_ARCHIVE_DIR });
  expect(job.volumeMounts).toEqual(expect.arrayContaining(apps.volumeMounts));
  const balancers = objects.filter(({ spec }) => spec?.type === 'LoadBalancer');
  expect(balancers.map(({ spec }) => spec.externalTrafficPolicy)).toEqual(['Local', 'Local', 'Local']);
});
