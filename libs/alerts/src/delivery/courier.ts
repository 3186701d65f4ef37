import { Injectable } from '@nestjs/common';
import { Vault } from '#libs/config';
import { type AlertChannelFields, type AlertEvent, messageOf, SECOND } from '#libs/domain';
import { tidy } from '../bounded';
import { sendEmail } from './email';
import { type Message, messageFor } from './message';
import { sendSyslog } from './syslog';
import { postWebhook } from './webhook';

const PATIENCE_SECONDS = 10;

/** One way to a channel's receiver. `send` resolves to a remark, if the receiver did not take it whole. */
interface Route {
  /** Without a URL's path, which may hold a token. */
  name: string;
  send: (messages: readonly Message[], signal: AbortSignal) => Promise<string | void>;
}

export interface Attempt {
  to: string;
  delivered: boolean;
  problem: string | null;
}

/** Takes events to a channel's receiver. It needs neither PostgreSQL nor Redis. */
@Injectable()
export class Courier {
  constructor(private readonly vault: Vault) {}

  /** By the first route that works. It throws if none does, and otherwise tells what went wrong on the way. */
  async send(
    channel: AlertChannelFields,
    events: readonly AlertEvent[],
    stop: AbortSignal,
  ): Promise<string | null> {
    const problems: string[] = [];
    for (const route of this.routesOf(channel)) {
      const { to, delivered, problem } = await attempt(route, channel, events, stop);
      if (problem !== null) problems.push(`${to}: ${problem}`);
      if (delivered) return problems.join('; ') || null;
    }
    throw new Error(problems.join('; '));
  }

  /** By every route, so that a test also proves the fail-over. */
  sendByEach(channel: AlertChannelFields, event: AlertEvent): Promise<Attempt[]> {
    return Promise.all(this.routesOf(channel).map((route) => attempt(route, channel, [event])));
  }

  private routesOf({ target, sealedSecret }: AlertChannelFields): Route[] {
    const secret = (): string | null => sealedSecret && this.vault.open(sealedSecret);
    switch (target.kind) {
      case 'webhook':
        return [target.url, target.failoverUrl]
          .filter((url) => url !== null)
          .map((url, index) => ({
            name: `${new URL(url).origin}${index > 0 ? ' (fail-over)' : ''}`,
            send: (messages, signal) => postWebhook(url, secret() ?? '', messages, signal),
          }));
      case 'email': {
        const send: Route['send'] = async (messages, signal) => {
          const refused = await sendEmail(target, secret(), messages, signal);
          return refused.length > 0 ? `it refused ${refused.join(', ')}` : undefined;
        };
        return [{ name: `${target.host} port ${target.port}`, send }];
      }
      case 'syslog': {
        const send: Route['send'] = (messages, signal) => sendSyslog(target, messages, signal);
        return [{ name: `${target.host} port ${target.port}`, send }];
      }
    }
  }
}

async function attempt(
  { name, send }: Route,
  { namesSubscribers }: AlertChannelFields,
  events: readonly AlertEvent[],
  stop?: AbortSignal,
): Promise<Attempt> {
  const limit = new AbortController();
  const interrupt = (): void => limit.abort(new Error('HummingBird was stopping'));
  const timer = setTimeout(
    () => limit.abort(new Error(`no answer within ${PATIENCE_SECONDS} s`)),
    PATIENCE_SECONDS * SECOND,
  );
  // It is left to run out, and then closes whatever the receiver has not.
  timer.unref();
  if (stop?.aborted) interrupt();
  stop?.addEventListener('abort', interrupt);
  try {
    const messages = events.map((event) => messageFor(event, namesSubscribers));
    // A resolver heeds no signal.
    const ended = new Promise<never>((_, reject) => limit.signal.addEventListener('abort', reject));
    const remark = await Promise.race([send(messages, limit.signal), ended]);
    return { to: name, delivered: true, problem: typeof remark === 'string' ? tidy(remark) : null };
  } catch (error) {
    return { to: name, delivered: false, problem: tidy(messageOf(limit.signal.reason ?? error)) };
  } finally {
    stop?.removeEventListener('abort', interrupt);
  }
}
