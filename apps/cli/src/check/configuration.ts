import { X509Certificate } from 'node:crypto';
import { type Environment, type Settings, unknownVariables } from '#libs/config';
import { DAY, iso, networkContains } from '#libs/domain';
import { ClientPolicy, readCertificate } from '#libs/runtime';
import { attempt, fault, type Finding, ok, warning } from './finding';

const RENEW_WITHIN = 14 * DAY;

function certificate(settings: Settings, listener: 'HTTP' | 'SYSLOG'): Finding[] {
  const pair = readCertificate(settings, listener);
  if (!pair) return [];
  const end = Date.parse(new X509Certificate(pair.cert).validTo);
  const [name, day] = [`HB_${listener}_TLS_CERT`, `${iso(end).slice(0, 10)} UTC`];
  const mend = 'Replace its files. The new ones are taken up with no restart.';
  if (end < Date.now()) return [fault(`The certificate in ${name} expired on ${day}.`, mend)];
  if (end < Date.now() + RENEW_WITHIN)
    return [warning(`The certificate in ${name} expires on ${day}.`, mend)];
  return [ok(`The certificate in ${name} fits its key, and lasts until ${day}.`)];
}

function clientCertificates(settings: Settings): Finding[] {
  return new ClientPolicy(settings).asksForCertificates
    ? [ok('The settings for client certificates can be used.')]
    : [];
}

function exposure(settings: Settings): Finding[] {
  const { HB_HTTP_HOST: host, HB_HTTP_TLS_CERT, HB_TRUSTED_PROXIES, HB_SOURCES } = settings;
  const isLocal = host === '::1' || networkContains('127.0.0.0/8', host);
  const findings: Finding[] = [];
  if (!isLocal && HB_HTTP_TLS_CERT === undefined && HB_TRUSTED_PROXIES.length === 0)
    findings.push(
      warning(
        `The console listens on ${host} without TLS, so passwords and answers cross the network in the clear.`,
        'Set HB_HTTP_TLS_CERT and HB_HTTP_TLS_KEY, or put a TLS proxy in front and name it in HB_TRUSTED_PROXIES.',
      ),
    );
  if (HB_SOURCES.some((network) => network.endsWith('/0')))
    findings.push(
      warning(
        'HB_SOURCES accepts every sender, and a forged line could frame a subscriber.',
        "List only your devices' networks, or register each device.",
      ),
    );
  return findings;
}

export async function checkConfiguration(settings: Settings, environment: Environment): Promise<Finding[]> {
  return [
    ok('Every setting has a value that it can take.'),
    ...unknownVariables(environment).map((name) =>
      warning(`${name} is not a setting, and is ignored.`, 'Check its spelling against .env.example.'),
    ),
    ...(await attempt(() => certificate(settings, 'HTTP'))),
    ...(await attempt(() => certificate(settings, 'SYSLOG'))),
    ...(await attempt(() => clientCertificates(settings))),
    ...exposure(settings),
  ];
}
