type Amount = number | null | undefined;

const NONE = '—';
const whole = new Intl.NumberFormat('en', { maximumFractionDigits: 0 });
const threeDigits = new Intl.NumberFormat('en', { maximumSignificantDigits: 3 });

/** Powers of 1,000, as in networking. The unit is chosen after rounding, so nothing reads "1,000 kB". */
function scaled(amount: number, units: string[]): string {
  let step = 0;
  while (Math.abs(amount) >= 999.5 && step < units.length - 1) [amount, step] = [amount / 1000, step + 1];
  return `${threeDigits.format(Math.round(amount * 1000) / 1000)}${units[step]}`;
}

const unlessAbsent =
  (format: (amount: number) => string) =>
  (amount: Amount): string =>
    amount === null || amount === undefined ? NONE : format(amount);

export const formatCount = unlessAbsent((count) => whole.format(count));
export const formatCompact = unlessAbsent((count) => scaled(count, ['', 'k', 'M', 'bn']));
export const formatBytes = unlessAbsent((bytes) => scaled(bytes, [' B', ' kB', ' MB', ' GB', ' TB', ' PB']));
/** Of bits a second. */
export const formatRate = unlessAbsent((bits) =>
  scaled(bits, [' bit/s', ' kbit/s', ' Mbit/s', ' Gbit/s', ' Tbit/s']),
);
/** Of a share from 0 to 1. */
export const formatPercent = unlessAbsent((share) =>
  share > 0 && share < 0.001 ? '<0.1%' : `${(share * 100).toFixed(share > 0 && share < 0.0995 ? 1 : 0)}%`,
);

const SPANS = [
  ['d', 86_400],
  ['h', 3600],
  ['min', 60],
  ['s', 1],
] as const;

/** "2 h 5 min": the largest unit, and so many after it. */
export function formatDuration(seconds: Amount, parts = 2): string {
  if (seconds === null || seconds === undefined) return NONE;
  let left = Math.round(Math.abs(seconds));
  const first = SPANS.findIndex(([, size]) => left >= size);
  if (first < 0) return '0 s';
  const words = SPANS.slice(first, first + parts).flatMap(([unit, size]) => {
    const count = Math.floor(left / size);
    left %= size;
    return count > 0 ? [`${count} ${unit}`] : [];
  });
  return `${seconds < 0 ? '−' : ''}${words.join(' ')}`;
}

export const PROTOCOL_NAMES: Record<number, string> = {
  6: 'TCP',
  17: 'UDP',
  1: 'ICMP',
  58: 'ICMPv6',
  47: 'GRE',
  50: 'ESP',
  132: 'SCTP',
  33: 'DCCP',
};

export const formatProtocol = unlessAbsent((protocol) => PROTOCOL_NAMES[protocol] ?? String(protocol));

export function formatEndpoint(ip: string | null | undefined, port?: number | string | null): string {
  if (!ip) return NONE;
  if (port === null || port === undefined || port === '') return ip;
  return ip.includes(':') ? `[${ip}]:${port}` : `${ip}:${port}`;
}

export const plural = (count: number, one: string, many = `${one}s`): string =>
  `${formatCount(count)} ${count === 1 ? one : many}`;
