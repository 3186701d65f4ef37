// Receivers on loopback.
import dgram from 'node:dgram';
import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import tls from 'node:tls';
import { SMTPServer } from 'smtp-server';

export const HOST = '127.0.0.1';

const closers = [];

export const closeReceivers = () => closers.splice(0).forEach((close) => close());

export async function listening(server, host = HOST, port = 0) {
  const sockets = new Set<net.Socket>();
  server.on('connection', (socket) => sockets.add(socket.on('error', () => undefined)));
  closers.push(() => {
    server.close();
    sockets.forEach((socket) => socket.destroy());
  });
  await once(server.listen(port, host), 'listening');
  return server.address().port;
}

/** Set `status` and `headers` to change its answer. `taken` has the events of the requests that it accepted. */
export async function webhookReceiver(certificate?) {
  const receiver = { url: '', status: 204, headers: {}, requests: [], taken: [] };
  const handle = async (request, response) => {
    const body = Buffer.concat(await request.toArray()).toString();
    const { events } = JSON.parse(body);
    receiver.requests.push({ path: request.url, headers: request.headers, body, events });
    if (receiver.status < 300) receiver.taken.push(...events);
    response.writeHead(receiver.status, receiver.headers).end();
  };
  const port = await listening(
    certificate ? https.createServer(certificate, handle) : http.createServer(handle),
  );
  receiver.url = `http${certificate ? 's' : ''}://${HOST}:${port}/hook?token=t0ken`;
  return receiver;
}

export async function mailReceiver(options = {}) {
  const mails = [];
  const smtp = new SMTPServer({
    authOptional: true,
    disableReverseLookup: true,
    onAuth: ({ username, password }, _, done) => done(null, { user: `${username}:${password}` }),
    onRcptTo: ({ address }, _, done) => done(address.startsWith('gone') ? new Error('No such user') : null),
    async onData(stream, { envelope, user, secure }, done) {
      const text = Buffer.concat(await stream.toArray()).toString();
      const to = envelope.rcptTo.map(({ address }) => address);
      mails.push({ to, user, secure, text: text.replace(/=\r\n/g, '').replace(/\r\n /g, ' ') });
      done();
    },
    ...options,
  }).on('error', () => undefined);
  return { port: await listening(smtp.server), mails };
}

export async function syslogReceiver(transport, certificate?) {
  const receiver = { port: 0, text: '' };
  if (transport === 'udp') {
    const socket = dgram.createSocket('udp4').on('message', (line) => (receiver.text += `${line}\n`));
    closers.push(() => socket.close());
    await once(socket.bind(0, HOST), 'listening');
    receiver.port = socket.address().port;
  } else {
    const read = (socket) => socket.on('data', (chunk) => (receiver.text += chunk));
    receiver.port = await listening(
      transport === 'tls' ? tls.createServer(certificate, read) : net.createServer(read),
    );
  }
  return receiver;
}
