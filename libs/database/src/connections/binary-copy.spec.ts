import { row } from '../../../domain/src/connections/connection.fixtures';
import { binaryCopy } from './binary-copy';

test.each([{ protocol: 2 ** 15 }, { publicPort: 2 ** 31 }, { bytes: 2 ** 63 }, { publicIp: '256.0.0.1' }])(
  'a value that its column cannot hold is refused, not wrapped round: %j',
  (fields) => expect(() => binaryCopy([row(0, 60, fields)])).toThrow(RangeError),
);

test.each(['500', 'ïd-7', '連接'])('the id %s is written as UTF-8 behind its length', (id) => {
  const bytes = Buffer.from(id);
  expect(binaryCopy([row(0, 60, { id })]).subarray(-bytes.length - 6, -2)).toEqual(
    Buffer.concat([Buffer.from([0, 0, 0, bytes.length]), bytes]),
  );
});
