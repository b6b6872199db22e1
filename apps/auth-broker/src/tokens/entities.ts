import type { JWK } from 'jose';
import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { TokenScope } from '#contracts';

@Entity('signing_keys')
export class SigningKeyRecord {
  @PrimaryColumn('text') id!: string;
  @Column('jsonb') public_key!: JWK;
  @Column('text') sealed_private_key!: string;
}

/** What a token says. The token itself is not kept. */
@Entity('tokens')
export class TokenRecord {
  @PrimaryColumn('text') id!: string;
  @Column('text') name!: string;
  @Column('text', { array: true }) scopes!: TokenScope[];
  @Column('text') created_by!: string;
  @Column('timestamptz') created_at!: Date;
  @Column('timestamptz') expires_at!: Date;
  @Column('timestamptz', { nullable: true }) revoked_at!: Date | null;
}
