// One of the two services of the baseline, written the way Nest's and TypeORM's manuals show:
// `node stock-service.js ingest|encoder`.
import 'reflect-metadata';
import { Controller, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import {
  ClientKafka,
  EventPattern,
  Payload,
  Transport,
  type MicroserviceOptions,
} from '@nestjs/microservices';
import { lastValueFrom } from 'rxjs';
import { Column, DataSource, Entity, PrimaryColumn } from 'typeorm';
import { crmEvents } from '#contracts';
import { toUserKey, type UserId } from '#identity';
// Stops kafkajs from busy waiting, so that the baseline is not slowed by what Flightline has mended.
import '#messaging';

const role = process.argv[2]!;
const { DATABASE_URL, KAFKA_BROKERS, FLIGHTLINE_TOPIC_PREFIX: prefix, EVENT_COUNT } = process.env;
const client = { brokers: KAFKA_BROKERS!.split(','), logLevel: 0 };

@Entity(`${role}_memberships`)
class Membership {
  @PrimaryColumn('text') user_key!: string;
  @PrimaryColumn('text') audience!: string;
  @Column('boolean') member!: boolean;
  @Column('int') value!: number;
  @Column('int') ttl_minutes!: number;
  @Column('bigint') occurred_at!: number;
}

const database = await new DataSource({
  type: 'postgres',
  url: DATABASE_URL,
  entities: [Membership],
  synchronize: true,
}).initialize();
const memberships = database.getRepository(Membership);
const producer = new ClientKafka({ client, producerOnlyMode: true, send: { acks: -1 } });

let [begun, done] = [0, 0];

/** Tells the benchmark when the first message arrived and when the last was stored. */
async function counted(work: () => Promise<unknown>): Promise<void> {
  if (++begun === 1) console.log(`first ${Date.now()}`);
  await work();
  if (++done === Number(EVENT_COUNT)) console.log(`last ${Date.now()}`);
}

@Controller()
class Ingest {
  @EventPattern<string>(`${prefix}events`)
  handle(@Payload() bytes: Buffer): Promise<void> {
    return counted(async () => {
      const event = crmEvents.codec.decode(bytes, true);
      const row: Membership = {
        user_key: toUserKey(event.ids![0] as UserId),
        audience: event.audience!,
        member: event.action === 'add',
        value: event.value ?? 0,
        ttl_minutes: event.ttl_minutes ?? 0,
        occurred_at: event.occurred_at!,
      };
      await memberships.upsert(row, ['user_key', 'audience']);
      await lastValueFrom(producer.emit(`${prefix}changes`, { key: row.user_key, value: row }));
    });
  }
}

@Controller()
class Encoder {
  @EventPattern<string>(`${prefix}changes`)
  handle(@Payload() row: Membership): Promise<void> {
    return counted(() => memberships.upsert(row, ['user_key', 'audience']));
  }
}

@Module({ controllers: [role === 'ingest' ? Ingest : Encoder] })
class StockModule {}

if (role === 'ingest') await producer.connect();
const app = await NestFactory.createMicroservice<MicroserviceOptions>(StockModule, {
  logger: ['error'],
  transport: Transport.KAFKA,
  options: {
    client,
    consumer: { groupId: prefix + role },
    subscribe: { fromBeginning: true },
    run: { partitionsConsumedConcurrently: 6 },
    parser: { keepBinary: role === 'ingest' },
  },
});
await app.listen();
console.log('ready');
