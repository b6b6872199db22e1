import { Column, Entity, PrimaryGeneratedColumn, type ColumnOptions } from 'typeorm';

const safeBigint: ColumnOptions = {
  type: 'bigint',
  nullable: true,
  transformer: {
    to: (value: unknown) => value,
    from: (text: string | null) => (text === null ? null : Number(text)),
  },
};

@Entity('audiences')
export class Audience {
  @PrimaryGeneratedColumn('identity')
  id!: number;

  /** As first spelt. Case is ignored, as in Xandr's segment codes. */
  @Column('text')
  key!: string;

  @Column('text', { nullable: true })
  name!: string | null;

  @Column('integer', { nullable: true })
  ttl_minutes!: number | null;

  @Column('integer', { nullable: true })
  segment_id!: number | null;

  @Column('text', { nullable: true })
  rule!: string | null;

  /** The last contact that a changed rule has been applied to; null when it has reached them all. */
  @Column('text', { nullable: true })
  rule_cursor!: string | null;

  /** Of the manifest in force. */
  @Column(safeBigint)
  version!: number | null;

  /** Its segment may hold users whom Flightline never added, so a stranger's removal is a change too. */
  @Column('boolean')
  adopted!: boolean;

  @Column(safeBigint)
  members!: number;

  /** The latest snapshot outranks every fact up to this time. */
  @Column(safeBigint)
  snapshot_us!: number | null;

  /** Markers of removals up to this time are gone, so an add that old can no longer be judged. */
  @Column(safeBigint)
  pruned_us!: number | null;
}
