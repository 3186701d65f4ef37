import type { RequestHandler } from 'express';
import { LRUCache } from 'lru-cache';
import { SECOND } from '#libs/domain';
import { Refusal } from './refusal';

const CLIENTS_KEPT = 10_000;

/** Refuses a client's excess before its body is read or its token is looked up. */
export function limitRate(perSecond: number): RequestHandler {
  const clients = new LRUCache<string, { second: number; requests: number }>({ max: CLIENTS_KEPT });
  return ({ ip = '' }, _, next) => {
    const second = Math.floor(Date.now() / SECOND);
    let client = clients.get(ip);
    if (client?.second !== second) clients.set(ip, (client = { second, requests: 0 }));
    if (++client.requests <= perSecond) return next();
    next(new Refusal(429, `One address may send ${perSecond} requests a second.`, { retryAfterSeconds: 1 }));
  };
}
