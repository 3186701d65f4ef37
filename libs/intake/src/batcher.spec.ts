import { packBatch, unpackBatch } from '#libs/queue';
import { Batcher, BUFFER_BYTES } from './batcher';

const LIMITS = { messages: 3, linger: 1 };
const messagesIn = (batches) => batches.flatMap(({ senders }) => senders.flatMap(({ messages }) => messages));

test('messages go in batches of a bounded size, and every byte survives the queue', async () => {
  const delivered = [];
  const batcher = new Batcher('syslog', LIMITS, async (batch) => {
    delivered.push(unpackBatch(JSON.parse(JSON.stringify(packBatch(batch)))));
  });
  const messages = Array.from({ length: 256 }, (_, byte) => String.fromCharCode(byte).repeat(1 + (byte % 3)));
  for (const message of messages) batcher.add('192.0.2.1', message);
  await batcher.flush();
  expect([delivered.length, messagesIn(delivered)]).toEqual([86, messages]);
});

test('a batch that Redis refuses is sent again under its id, and only then acknowledged', async () => {
  const events = [];
  const batcher = new Batcher('radius', LIMITS, async ({ id }) => {
    if (events.push(id) === 1) throw new Error('away');
  });
  batcher.add('192.0.2.1', 'a', () => events.push('acknowledged'));
  await batcher.flush();
  expect(events).toEqual([events[0], events[0], 'acknowledged']);
});

test('while Redis is away senders are asked to wait, then refused, and all that was taken is delivered', async () => {
  let comeBack;
  const away = new Promise((resolve) => (comeBack = resolve));
  const delivered = [];
  const batcher = new Batcher('syslog', LIMITS, (batch) => away.then(() => void delivered.push(batch)));
  const message = 'x'.repeat(65_536);
  let taken = 0;
  while (taken < 2000 && batcher.add('192.0.2.1', message)) taken++;
  expect([taken, batcher.busy]).toEqual([BUFFER_BYTES / message.length, true]);
  const resumed = jest.fn();
  batcher.whenNotBusy(resumed);
  comeBack();
  await batcher.flush();
  expect([messagesIn(delivered).length, batcher.busy, resumed.mock.calls.length]).toEqual([taken, false, 1]);
});
