import { createHash } from 'node:crypto';
import { readFile, stat } from 'node:fs/promises';
import { codeOf, InvalidInput, messageOf } from '#libs/domain';
import { readFingerprint, readPublicKeys, type Verification, verifyReport } from '#libs/evidence';

export interface TrustedKey {
  key?: string;
  fingerprint?: string;
}

const LARGEST_MB = 16;

async function contentOf(field: string, file: string): Promise<Buffer> {
  try {
    const found = await stat(file);
    if (found.isFile() && found.size <= LARGEST_MB * 1e6) return await readFile(file);
  } catch (error) {
    throw new InvalidInput(
      field,
      codeOf(error) === 'ENOENT' ? 'does not exist' : `cannot be read: ${messageOf(error)}`,
    );
  }
  throw new InvalidInput(field, `must be a file of at most ${LARGEST_MB} MB`);
}

async function trustedFingerprints({ key, fingerprint }: TrustedKey): Promise<string[] | null> {
  if (key !== undefined) return readPublicKeys('--key', await contentOf('--key', key));
  return fingerprint === undefined ? null : [readFingerprint('--fingerprint', fingerprint)];
}

function judge(found: Verification, trusted: string[] | null): [passes: boolean, words: string] {
  if (found.state !== 'intact') {
    return [
      false,
      found.state === 'unsigned'
        ? 'NOT VALID: the file holds no signature. It is not an evidence report, or was cut short, or saved again by another program.'
        : 'NOT VALID: the file was changed after it was signed. Saving it from a viewer or an editor does that too.',
    ];
  }
  if (trusted === null) {
    return [
      true,
      'The signature fits the file, but the KEY IS UNCONFIRMED: it came with the file, and anyone can sign with a key of their own.\nGet the key or its fingerprint from the issuer, and give it with --key or --fingerprint.',
    ];
  }
  return trusted.includes(found.fingerprint)
    ? [true, 'Valid: the file is unchanged, and was signed with the key that you gave.']
    : [false, 'NOT VALID: the file was signed with another key than the one that you gave.'];
}

/** Needs no settings, server or network. */
export async function verify(file: string, given: TrustedKey): Promise<void> {
  const trusted = await trustedFingerprints(given);
  const content = await contentOf('<file>', file);
  const found = verifyReport(content);
  const [passes, words] = judge(found, trusted);
  if (!passes) process.exitCode = 1;
  const lines = [
    words,
    ...(found.state === 'intact' ? [`Key fingerprint: ${found.fingerprint}`] : []),
    `File SHA-256:    ${createHash('sha256').update(content).digest('hex')}`,
  ];
  process.stdout.write(`${lines.join('\n')}\n`);
}
