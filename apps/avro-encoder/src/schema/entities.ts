import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import type { FileStatus, JobCounters, JobStatus } from '#contracts';

const NULLABLE = { nullable: true };

/** An audience, and its segment in Xandr. */
@Entity('segments')
export class Segment {
  @PrimaryGeneratedColumn('identity') id!: number;
  @Column('text') audience!: string;
  @Column('text', NULLABLE) name!: string | null;
  @Column('int', NULLABLE) adopt_segment_id!: number | null;
  @Column('bigint', NULLABLE) defined_version!: string | null;
  @Column('int', NULLABLE) segment_id!: number | null;
  @Column('text', NULLABLE) code!: string | null;
  /** Tells a segment whose creation went unanswered from one that somebody else made. */
  @Column('boolean') create_sent!: boolean;
  /** When its warm-up ends. Null while it cannot take users. */
  @Column('timestamptz', NULLABLE) ready_at!: Date | null;
  /** When to look it up in Xandr next. */
  @Column('timestamptz', NULLABLE) check_at!: Date | null;
  @Column('text', NULLABLE) problem!: string | null;
}

/** Its contents are the rows of `sent` that carry its id, so it can be encoded again at any time. */
@Entity('files')
export class DeliveryFile {
  @PrimaryGeneratedColumn('identity') id!: number;
  @Column('text') status!: FileStatus;
  @Column('boolean') ten_domains!: boolean;
  @Column('int') changes!: number;
  @Column('int') failures!: number;
  @Column('text', NULLABLE) error!: string | null;
  @Column('timestamptz') created_at!: Date;
  @Column('timestamptz', NULLABLE) ended_at!: Date | null;
}

@Entity('jobs')
export class Job {
  @PrimaryGeneratedColumn('identity') id!: number;
  @Column('text') job_id!: string;
  @Column('int') file_id!: number;
  @Column('text', { default: 'uploading' }) status!: JobStatus;
  @Column('text', NULLABLE) phase!: string | null;
  /** Xandr is known to have got the whole file. */
  @Column('boolean', { default: false }) received!: boolean;
  @Column('text') format!: string;
  @Column('int') bytes!: number;
  @Column('int') records!: number;
  @Column('int') adds!: number;
  @Column('int') removals!: number;
  @Column('jsonb', NULLABLE) counters!: JobCounters | null;
  @Column('text', NULLABLE) error!: string | null;
  @Column('timestamptz', { default: () => 'now()' }) started_at!: Date;
  @Column('timestamptz', NULLABLE) ended_at!: Date | null;
}
