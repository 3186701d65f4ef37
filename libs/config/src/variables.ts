import { hostname } from 'node:os';
import { z } from 'zod';
import { parseAddress, parseNetwork } from '#libs/domain';

const wholeNumber = (min: number, max: number): z.ZodType<number, string> =>
  z
    .string()
    .trim()
    .refine((text) => /^\d+$/.test(text) && Number(text) >= min && Number(text) <= max, {
      error: `must be a whole number from ${min} to ${max}`,
    })
    .transform(Number);

const parsed = (parse: (text: string) => string | null, expected: string): z.ZodType<string, string> =>
  z
    .string()
    .trim()
    .transform(parse)
    .pipe(z.string({ error: `must be ${expected}` }));

const list = <Item>(item: z.ZodType<Item, string>, separator = /[\s,;]+/): z.ZodType<Item[], string> =>
  z
    .string()
    .transform((text) => (text === 'none' ? [] : text.split(separator).filter((part) => part.trim() !== '')))
    .pipe(z.array(item).max(1000, 'must have at most 1000 entries'));

const oneOf = <const Choice extends string>(...choices: Choice[]): z.ZodType<Choice, string> =>
  z
    .string()
    .trim()
    .toLowerCase()
    .pipe(z.enum(choices, `must be one of ${choices.join(', ')}`));

const url = (schemes: RegExp, example: string): z.ZodType<string, string> =>
  z.string().refine((text) => schemes.test(text) && URL.canParse(text.replace('@/', '@localhost/')), {
    error: `must be a URL such as ${example}`,
  });

const parseOrigin = (text: string): string | null =>
  /^https?:\/\/[^/*]+\/?$/i.test(text) && URL.canParse(text) ? new URL(text).origin : null;

const parseHostPattern = (text: string): string | null =>
  /^(?:\*\.)?\w[\w.-]{0,252}$/.test(text) ? text : null;

/** As OpenSSL prints it, as RFC 5425 and rsyslog write it, or bare. */
function parseFingerprint(text: string): string | null {
  const hex = text.replace(/^sha-?(?:1|256)(?: fingerprint)?[:=]/i, '').replace(/[: ]/g, '');
  return /^(?:[\da-f]{40}|[\da-f]{64})$/i.test(hex) ? hex.toLowerCase() : null;
}

/** `host:port`, with an IPv6 address in brackets. */
const parseNode = (text: string): string | null =>
  /^(?:[\w.-]+|\[[\da-f:]+\]):[1-9]\d*$/i.test(text) && URL.canParse(`redis://${text}`) ? text : null;

const networks = list(parsed(parseNetwork, 'addresses or CIDRs, such as 192.0.2.1,198.51.100.0/24'));
const port = wholeNumber(1, 65535);
const host = parsed(
  (text) => (text === 'localhost' ? '127.0.0.1' : parseAddress(text)),
  'an address of this machine, such as 127.0.0.1, or 0.0.0.0 for all of them',
);

export const USUAL_FLOW_PORT = 2055;
export const USUAL_METRICS_PORT = 9464;

/** Every setting, by its environment variable. `.env.example` describes them. */
export const variables = z.object({
  HB_DATA_DIR: z.string().prefault('.data'),
  DATABASE_URL: url(/^postgres(?:ql)?:\/\//, 'postgres://user:password@host:5432/hummingbird').optional(),
  DATABASE_REPLICA_URL: url(
    /^postgres(?:ql)?:\/\//,
    'postgres://user:password@replica:5432/hummingbird',
  ).optional(),
  REDIS_URL: url(/^rediss?:\/\//, 'redis://:password@host:6379').optional(),
  HB_REDIS_NODES: list(
    parsed(parseNode, 'nodes as host:port, such as 192.0.2.11:6379,192.0.2.12:6379'),
  ).prefault('none'),
  HB_REDIS_TLS_CA: z.string().optional(),
  HB_REDIS_TLS_CERT: z.string().optional(),
  HB_REDIS_TLS_KEY: z.string().optional(),
  HB_SHARDS: wholeNumber(1, 64).prefault('1'),
  HB_REDIS_PREFIX: z
    .string()
    .regex(/^[\w-]{1,32}$/, 'must be 1 to 32 letters, digits, - or _')
    .prefault('hb'),
  HB_HTTP_HOST: host.prefault('127.0.0.1'),
  HB_HTTP_PORT: port.prefault('8080'),
  HB_HTTP_TLS_CERT: z.string().optional(),
  HB_HTTP_TLS_KEY: z.string().optional(),
  HB_HTTP_RATE: wholeNumber(10, 1_000_000).prefault('2000'),
  HB_TRUSTED_PROXIES: networks.prefault('none'),
  HB_CORS_ORIGINS: list(parsed(parseOrigin, 'origins, such as https://portal.example.net')).prefault('none'),
  HB_METRICS_HOST: host.prefault('127.0.0.1'),
  HB_METRICS_PORT: z
    .string()
    .transform((text) => (text.trim() === 'none' ? 'none' : port.safeParse(text).data))
    .pipe(z.union([z.literal('none'), z.number()], 'must be a whole number from 1 to 65535, or none'))
    .optional(),
  HB_BIND: host.prefault('0.0.0.0'),
  HB_AGENT_ADDRESSES: list(parsed(parseAddress, 'addresses, such as 192.0.2.10,2001:db8::10')).prefault(
    'none',
  ),
  HB_SYSLOG_PORT: port.prefault('5514'),
  HB_SYSLOG_TLS_PORT: port.prefault('6514'),
  HB_SYSLOG_TLS_CERT: z.string().optional(),
  HB_SYSLOG_TLS_KEY: z.string().optional(),
  HB_SYSLOG_TLS_CA: z.string().optional(),
  HB_SYSLOG_TLS_CRL: z.string().optional(),
  HB_SYSLOG_TLS_NAMES: list(
    parsed(parseHostPattern, 'host names, such as cgn1.example.net or *.relays.example.net'),
  ).prefault('none'),
  HB_SYSLOG_TLS_FINGERPRINTS: list(
    parsed(parseFingerprint, 'SHA-256 or SHA-1 fingerprints, in hexadecimal'),
    /[,;]/,
  ).prefault('none'),
  HB_RADIUS_PORT: port.prefault('1813'),
  HB_FLOW_PORT: port.prefault(String(USUAL_FLOW_PORT)),
  HB_SOURCES: networks.prefault('127.0.0.0/8,::1'),
  HB_RADIUS_SECRET: z.string().max(256, 'must have at most 256 characters').optional(),
  HB_ADMIN_PASSWORD: z.string().max(1024, 'must have at most 1024 characters').optional(),
  HB_SECRET_KEY: z.string().min(24, 'must have at least 24 characters').optional(),
  HB_GENERATE_SECRETS: oneOf('yes', 'no').prefault('yes'),
  HB_FILTER_PORTS: list(port).prefault('53'),
  HB_FILTER_PATTERNS: list(
    z.string().trim().regex(/[^*]/, 'must not hold a pattern that matches every line'),
    /,/,
  ).prefault('none'),
  HB_SPOOL_MIB: wholeNumber(1, 1_000_000).prefault('4096'),
  HB_PURGE_SECONDS: wholeNumber(1, 2_592_000).prefault('5400'),
  HB_CORRELATOR_WORKERS: wholeNumber(1, 64).prefault('2'),
  HB_CONSUMER_ID: z
    .string()
    .transform((id) => (id === '@hostname' ? hostname() : id))
    .pipe(z.string().regex(/^[\w.-]{1,64}$/, 'must be 1 to 64 letters, digits, dots, - or _'))
    .prefault('1'),
  HB_CONSUMER_ENTRIES: wholeNumber(1, 1000).prefault('100'),
  HB_EXPORT_DIR: z.string().optional(),
  HB_EXPORT_ROWS: wholeNumber(1, 100_000_000).prefault('10000000'),
  HB_EXPORT_MIB: wholeNumber(1, 10_000_000).prefault('10240'),
  HB_EXPORT_HOURS: wholeNumber(1, 8760).prefault('168'),
  HB_ARCHIVE_DIR: z.string().optional(),
  HB_ARCHIVE_MEMORY_MIB: wholeNumber(256, 1_000_000).prefault('1024'),
  HB_MAINTENANCE_MINUTES: wholeNumber(0, 1440).prefault('60'),
  HB_LOG_LEVEL: oneOf('error', 'warn', 'info', 'debug').prefault('info'),
  HB_LOG_FORMAT: oneOf('auto', 'json', 'pretty').prefault('auto'),
});

export type Settings = Readonly<z.output<typeof variables>>;
export type Variable = keyof Settings;

export const SECRET_VARIABLES: ReadonlySet<string> = new Set<Variable>([
  'DATABASE_URL',
  'DATABASE_REPLICA_URL',
  'REDIS_URL',
  'HB_RADIUS_SECRET',
  'HB_ADMIN_PASSWORD',
  'HB_SECRET_KEY',
]);
