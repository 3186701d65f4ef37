import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { managerOf } from '../sql/changing';

export interface StoredSigningKey {
  generation: number;
  /** As PEM. */
  publicKey: string;
  sealedPrivateKey: string;
  createdAt: Date;
}

type NewKey = Pick<StoredSigningKey, 'publicKey' | 'sealedPrivateKey'>;

@Injectable()
export class SigningKeys {
  constructor(private readonly database: DataSource) {}

  /** The one that signs comes first. An installation's first key is made here, and two who race get the same. */
  async all(make: () => NewKey): Promise<[StoredSigningKey, ...StoredSigningKey[]]> {
    const [current, ...earlier] = await managerOf(this.database).query<StoredSigningKey[]>(
      `SELECT generation, public_key AS "publicKey", sealed_private_key AS "sealedPrivateKey", created_at AS "createdAt"
       FROM signing_keys ORDER BY generation DESC`,
    );
    if (current) return [current, ...earlier];
    await this.add(1, make());
    return this.all(make);
  }

  async add(generation: number, { publicKey, sealedPrivateKey }: NewKey): Promise<void> {
    await managerOf(this.database).query(
      'INSERT INTO signing_keys (generation, public_key, sealed_private_key) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING',
      [generation, publicKey, sealedPrivateKey],
    );
  }
}
