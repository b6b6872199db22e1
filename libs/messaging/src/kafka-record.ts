export interface KafkaRecord {
  readonly topic: string;
  readonly partition: number;
  readonly offset: number;
  readonly timestampMs: number;
  readonly value: Buffer | null;
  /** Of a name that comes twice, the last value. */
  readonly headers: Record<string, string | undefined>;
}

export type TopicPartition = Pick<KafkaRecord, 'topic' | 'partition'>;
