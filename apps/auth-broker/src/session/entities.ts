import { Column, Entity, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';
import type { LoginOutcome } from './login-policy.js';

@Entity('sessions')
export class SessionRecord {
  /** A digest of Xandr's address and the user, so that a token never goes to another host. */
  @PrimaryColumn('text') seat!: string;
  @Column('text') sealed_token!: string;
  @Column('text') token_digest!: string;
  /** Null after a password login. */
  @Column('text', { nullable: true }) key_name!: string | null;
  @Column('timestamptz') logged_in_at!: Date;
}

@Entity('logins')
export class LoginRecord {
  @PrimaryGeneratedColumn('identity', { type: 'bigint', generatedIdentity: 'ALWAYS' }) id!: string;
  /** A digest, so that corrected credentials are tried at once. */
  @Column('text') credential!: string;
  @Column('text') outcome!: LoginOutcome;
  @Column('text', { nullable: true }) detail!: string | null;
  @Column('timestamptz', { default: () => 'now()' }) at!: Date;
}

@Entity('rotated_keys')
export class RotatedKeyRecord {
  /** A digest of the credentials in the settings. Once an operator changes those, they hold again. */
  @PrimaryColumn('text') replaces!: string;
  @Column('text') key_name!: string;
  @Column('text') sealed_key!: string;
  @Column('text', { nullable: true }) to_retire!: string | null;
}
