import { type Settings, Vault } from '#libs/config';
import { SigningKeys } from '#libs/database';
import { fingerprintOf, newSigningKey } from '#libs/evidence';
import { withDatabase } from '../admin/with-database';
import { audited } from '../storage/audited';

/** What it prints can be saved as it is, for `verify --key`. */
export async function showSigningKeys(settings: Settings, replace: boolean): Promise<void> {
  const make = (): ReturnType<typeof newSigningKey> => newSigningKey(new Vault(settings));
  if (replace) {
    await audited(settings, async (database) => {
      const [keys, key] = [new SigningKeys(database), make()];
      const [{ generation }] = await keys.all(make);
      await keys.add(generation + 1, key);
      return { action: 'evidence.replace-key', target: fingerprintOf(key.publicKey) };
    });
  }
  const keys = await withDatabase(settings, (database) => new SigningKeys(database).all(make));
  for (const [index, { publicKey, createdAt }] of keys.entries()) {
    const role = `${index === 0 ? 'In use' : 'Replaced'}, made ${createdAt.toISOString()}`;
    process.stdout.write(`${role}\nFingerprint: ${fingerprintOf(publicKey)}\n${publicKey}`);
  }
}
