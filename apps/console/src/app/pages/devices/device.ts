import type { Schemas } from '../../api/client';
import { formatCompact, formatDuration } from '../../kit/formats';
import { millisOf } from '../../time/clock';
import { CLOCK_SLACK_SECONDS, SILENCE } from '../dashboard/findings';

export type Device = Schemas['Device'];

export const REFRESH_SECONDS = 5;

export const channelName = (channel: string): string =>
  ({ syslog: 'Syslog', radius: 'RADIUS', flow: 'Flow' })[channel] ?? channel;

export const sourcesOf = ({ sources }: Device): string =>
  sources.map(({ address, hostname }) => (hostname ? `${hostname} via ${address}` : address)).join(', ');

export const rateOf = ({ messagesPerSecond: rate }: Device): string =>
  `${rate > 0 && rate < 0.01 ? '<0.01' : formatCompact(rate < 1 ? Number(rate.toFixed(2)) : rate)}/s`;

export function activityOf({ lastSeen }: Device): { words: string; tone: string } {
  if (lastSeen === null) return { words: 'Not heard yet', tone: 'neutral' };
  return Date.now() - millisOf(lastSeen) > SILENCE
    ? { words: 'Silent', tone: 'warn' }
    : { words: 'Sending', tone: 'good' };
}

export const offsetInWords = (seconds: number): string =>
  `${formatDuration(Math.abs(seconds), 3)} ${seconds > 0 ? 'ahead' : 'behind'}`;

export function clockOf({ clockOffsetSeconds: offset }: Device): { words: string; isOff: boolean } {
  if (offset === null) return { words: '—', isOff: false };
  return {
    words: offset === 0 ? 'In step' : offsetInWords(offset),
    isOff: Math.abs(offset) > CLOCK_SLACK_SECONDS,
  };
}
