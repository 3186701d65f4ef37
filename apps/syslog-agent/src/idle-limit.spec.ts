import { once } from 'node:events';
import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { limitIdleTime } from './idle-limit';

test('a silent sender is asked to leave, is still heard, and is then cut off; but not while it is held back', async () => {
  const server = net.createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const sender = net
    .connect({ host: '127.0.0.1', port: server.address().port, allowHalfOpen: true })
    .resume();
  const [socket] = await once(server, 'connection');
  let heard = '';
  limitIdleTime(socket.on('data', (text) => (heard += text)).pause(), 10, 1000);
  await sleep(50);
  expect(socket.writableEnded).toBe(false);
  socket.resume();
  await once(sender, 'end');
  sender.write('late');
  await once(socket, 'close');
  expect(heard).toBe('late');
  sender.destroy();
  server.close();
}, 30_000);
