import { generateKeyPairSync } from 'node:crypto';
import fc from 'fast-check';
import { fingerprintOf, readFingerprint, readPublicKeys } from './keys';
import { signed, verifyReport } from './signature';

const { privateKey, publicKey } = generateKeyPairSync('ed25519');
const fingerprint = fingerprintOf(publicKey);
const fileWith = (text) => signed(privateKey, (mark) => Buffer.from(`${text}\n%${mark}\nend\n`));

test('no byte of a signed file can be changed, dropped or added, those of the signature included', () => {
  const file = fileWith('amber');
  expect(verifyReport(file)).toEqual({ state: 'intact', fingerprint });
  const variants = [...file.keys()].flatMap((at) => {
    const [before, after] = [file.subarray(0, at), file.subarray(at + 1)];
    // The second turns a hexadecimal digit into its capital.
    return [[file[at] ^ 1], [file[at] ^ 32], [], [file[at], 32]].map((bytes) =>
      Buffer.concat([before, Buffer.from(bytes), after]),
    );
  });
  expect(variants.filter((each) => verifyReport(each).state === 'intact')).toEqual([]);
});

test('text that imitates a mark does no harm, and a signed file inside another does not vouch for it', () => {
  const inner = fileWith('amber');
  expect(verifyReport(fileWith(inner)).state).toBe('intact');
  expect(verifyReport(Buffer.concat([Buffer.from('basil'), inner])).state).toBe('altered');
});

test('any key and signature in a mark give a verdict, and not a crash', () => {
  const hex = (length) =>
    fc
      .uint8Array({ minLength: length, maxLength: length })
      .map((bytes) => Buffer.from(bytes).toString('hex'));
  fc.assert(
    fc.property(hex(32), hex(64), (key, signature) => {
      expect(verifyReport(Buffer.from(`hummingbird-ed25519:${key}:${signature}`)).state).toBe('altered');
    }),
    { seed: 8 },
  );
});

test('a key and a fingerprint are read as people save and copy them', () => {
  const pem = publicKey.export({ type: 'spki', format: 'pem' });
  for (const file of [
    Buffer.from(`\ufeffOur key:\r\n${pem.replaceAll('\n', '\r\n')}`),
    Buffer.from(`\ufeff${pem}`, 'utf16le'),
    Buffer.from(JSON.stringify({ items: [{ publicKey: pem }] })),
  ])
    expect(readPublicKeys('--key', file)).toEqual([fingerprint]);
  expect(() => readPublicKeys('--key', Buffer.from(pem.replace('MCow', '')))).toThrow('damaged');
  expect(() => readPublicKeys('--key', Buffer.from(''))).toThrow('must hold a public key');
  expect(readFingerprint('it', `SHA256: ${fingerprint.toUpperCase().replace(/.{8}/g, '$& ')}`)).toBe(
    fingerprint,
  );
  expect(() => readFingerprint('it', fingerprint.slice(0, 16))).toThrow('whole fingerprint');
});
