import { LRUCache } from 'lru-cache';
import pino from 'pino';
import pretty from 'pino-pretty';
import type { Settings } from '#libs/config';
import { MINUTE } from '#libs/domain';

let destination: pino.DestinationStream | undefined;
let app: string | undefined;

/** The process's logger. It is silent until `configureLog`. */
export const log = pino(
  {
    level: 'silent',
    base: { pid: process.pid },
    mixin: () => ({ app }),
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (level) => ({ level }) },
  },
  { write: (line) => destination?.write(line) },
);

/** Writes are synchronous, so nothing is lost at exit; nothing logs per event. */
export function configureLog(name: string, { HB_LOG_LEVEL, HB_LOG_FORMAT }: Settings): void {
  const readable = HB_LOG_FORMAT === 'pretty' || (HB_LOG_FORMAT === 'auto' && process.stdout.isTTY);
  app = name;
  log.level = HB_LOG_LEVEL;
  destination = readable
    ? pretty({
        sync: true,
        singleLine: true,
        ignore: 'pid,app',
        messageFormat: '{app}: {msg}',
        translateTime: 'SYS:HH:MM:ss o',
      })
    : pino.destination({ sync: true });
}

const warned = new LRUCache<string, true>({ max: 100, ttl: MINUTE });

/** A recurring fault is counted every time, and logged once a minute for each of at most 100 topics. */
export function warnOccasionally(topic: string, message: string, fields: object = {}): void {
  if (warned.has(topic)) return;
  if (warned.size >= warned.max && !warned.purgeStale()) return;
  warned.set(topic, true);
  log.warn(fields, message);
}
