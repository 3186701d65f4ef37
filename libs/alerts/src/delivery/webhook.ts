import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import { type IncomingMessage, request } from 'node:http';
import { SECOND } from '#libs/domain';
import { connect, connectTls } from './connect';
import { hostOf } from './guard';
import type { Message } from './message';

/** One signed POST. Only a status of 2xx counts, and the answer's body is never read. */
export async function postWebhook(
  href: string,
  secret: string,
  messages: readonly Message[],
  signal: AbortSignal,
): Promise<void> {
  const url = new URL(href);
  const [open, usualPort] = url.protocol === 'https:' ? [connectTls, 443] : [connect, 80];
  const socket = await open(hostOf(url), Number(url.port || usualPort), signal);
  try {
    const [body, timestamp] = [
      JSON.stringify({ version: 1, events: messages }),
      Math.floor(Date.now() / SECOND),
    ];
    const signature = createHmac('sha256', secret).update(`${timestamp}.${body}`).digest('hex');
    const post = request({
      createConnection: () => socket,
      method: 'POST',
      path: url.pathname + url.search,
      headers: {
        Host: url.host,
        'User-Agent': 'HummingBird',
        'Content-Type': 'application/json',
        'Content-Length': Buffer.byteLength(body),
        'HummingBird-Timestamp': timestamp,
        'HummingBird-Signature': `sha256=${signature}`,
      },
    }).on('error', () => undefined);
    const [{ statusCode = 0 }] = (await once(post.end(body), 'response', { signal })) as [IncomingMessage];
    if (statusCode >= 300 && statusCode < 400)
      throw new Error(`it answered ${statusCode}, and redirects are not followed`);
    if (statusCode < 200 || statusCode >= 400) throw new Error(`it answered ${statusCode}`);
  } finally {
    socket.destroy();
  }
}
