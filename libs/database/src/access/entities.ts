import {
  Column,
  Entity,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  PrimaryGeneratedColumn,
} from 'typeorm';

@Entity('roles')
export class Role {
  @PrimaryGeneratedColumn('identity')
  id!: number;

  @Column('text')
  name!: string;

  @Column('text')
  description!: string;

  /** Empty for a built-in role: read it through `permissionsOf`. */
  @Column('text', { array: true })
  permissions!: string[];
}

@Entity('users')
export class User {
  @PrimaryGeneratedColumn('identity')
  id!: number;

  @Column('text')
  username!: string;

  @Column('text', { name: 'display_name', nullable: true })
  displayName!: string | null;

  @Column('text', { name: 'password_hash' })
  passwordHash!: string;

  @Column('boolean')
  disabled!: boolean;

  @Column('timestamptz', { name: 'created_at' })
  createdAt!: Date;

  @Column('timestamptz', { name: 'last_sign_in', nullable: true })
  lastSignIn!: Date | null;

  @Column('boolean', { name: 'totp_required' })
  totpRequired!: boolean;

  @Column('text', { name: 'totp_secret', nullable: true })
  totpSecret!: string | null;

  @Column('text', { name: 'totp_pending', nullable: true })
  totpPending!: string | null;

  /** The 30-second step of the last code that was taken, so that none is taken twice. */
  @Column('integer', { name: 'totp_step' })
  totpStep!: number;

  @ManyToMany(() => Role)
  @JoinTable({ name: 'user_roles', joinColumn: { name: 'user_id' }, inverseJoinColumn: { name: 'role_id' } })
  roles!: Role[];
}

/** What a sign-in and an API key share: a user's token, of which only the hash is kept. */
abstract class Credential {
  @PrimaryGeneratedColumn('uuid')
  id!: string;

  @Column('bytea', { name: 'token_hash' })
  tokenHash!: Buffer;

  @ManyToOne(() => User)
  @JoinColumn({ name: 'user_id' })
  user!: User;

  @Column('timestamptz', { name: 'created_at' })
  createdAt!: Date;
}

@Entity('sign_ins')
export class SignIn extends Credential {
  @Column('timestamptz', { name: 'expires_at' })
  expiresAt!: Date;

  @Column('timestamptz', { name: 'last_used_at' })
  lastUsedAt!: Date;

  @Column('inet', { nullable: true })
  address!: string | null;

  @Column('text', { name: 'user_agent', nullable: true })
  userAgent!: string | null;
}

@Entity('api_keys')
export class ApiKey extends Credential {
  @Column('text')
  name!: string;

  /** The first characters of the key, by which its owner can tell it. */
  @Column('text')
  prefix!: string;

  @Column('text', { array: true })
  permissions!: string[];

  @Column('timestamptz', { name: 'expires_at', nullable: true })
  expiresAt!: Date | null;

  @Column('timestamptz', { name: 'last_used_at', nullable: true })
  lastUsedAt!: Date | null;
}
