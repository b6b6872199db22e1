import { readFileSync } from 'node:fs';
import avro from 'avsc';
import { boundsCheckOf } from './bounds.js';
import { fingerprint } from './fingerprint.js';

const SINGLE_OBJECT_MARKER = Buffer.from([0xc3, 0x01]);
export const SINGLE_OBJECT_HEADER_BYTES = 10;

/** Reads the Avro body that starts at `start`. `trusted` skips the check against crafted lengths. */
export type AvroReader<Message> = (bytes: Buffer, start: number, trusted: boolean) => Message;

/** A well-formed message whose schema this release does not know. */
export class UnknownSchema extends Error {}

export function isSingleObject(bytes: Buffer): boolean {
  return bytes[0] === 0xc3 && bytes[1] === 0x01 && bytes.length >= SINGLE_OBJECT_HEADER_BYTES;
}

function parseSchema(text: string): avro.Type {
  return avro.Type.forSchema(JSON.parse(text) as avro.Schema);
}

function headerOf(type: avro.Type): Buffer {
  return Buffer.concat([SINGLE_OBJECT_MARKER, fingerprint(type)]);
}

interface Form<Message> {
  text: string;
  type: avro.Type;
  header: Buffer;
  read: AvroReader<Message>;
}

/** One topic's messages in Avro's single-object encoding. Schemas load on first use. */
export class AvroCodec<Message> {
  private loaded?: [Form<Message>, ...Form<Message>[]];

  constructor(
    private readonly schema: URL,
    private readonly earlierSchemas: URL[],
  ) {}

  /** The present form first. */
  private get forms(): [Form<Message>, ...Form<Message>[]] {
    if (!this.loaded) {
      const present = this.load(this.schema);
      this.loaded = [present, ...this.earlierSchemas.map((url) => this.load(url, present.type))];
    }
    return this.loaded;
  }

  private load(url: URL, readAs?: avro.Type): Form<Message> {
    const text = readFileSync(url, 'utf8');
    const type = parseSchema(text);
    return { text, type, header: headerOf(type), read: readerOf(type, readAs) };
  }

  private formOf(bytes: Buffer): Form<Message> {
    if (!isSingleObject(bytes)) throw new Error("it is not in Avro's single-object encoding");
    for (const form of this.forms) {
      const { header } = form;
      if (header.readInt32LE(2) === bytes.readInt32LE(2) && header.readInt32LE(6) === bytes.readInt32LE(6))
        return form;
    }
    const name = bytes.toString('hex', 2, SINGLE_OBJECT_HEADER_BYTES);
    throw new UnknownSchema(`its Avro fingerprint ${name} is not that of ${this.forms[0].type.name}`);
  }

  /** Returns the position after the message, or a negative number when `target` is too short. */
  encodeInto(message: Message, target: Buffer, at: number): number {
    const { type, header } = this.forms[0];
    if (at + header.length > target.length) return -1;
    target.set(header, at);
    return type.encode(message, target, at + header.length);
  }

  encode(message: Message): Buffer {
    const { type, header } = this.forms[0];
    return Buffer.concat([header, type.toBuffer(message)]);
  }

  decode(bytes: Buffer, trusted = false): Message {
    return this.formOf(bytes).read(bytes, SINGLE_OBJECT_HEADER_BYTES, trusted);
  }

  /** The `.avsc` text that a single-object message was written with. */
  schemaTextOf(bytes: Buffer): string {
    return this.formOf(bytes).text;
  }

  /** A reader for another writer's schema, such as one from a Schema Registry. */
  readerFor(writerSchemaText: string): AvroReader<Message> {
    return readerOf(parseSchema(writerSchemaText), this.forms[0].type);
  }
}

function readerOf<Message>(writer: avro.Type, reader = writer): AvroReader<Message> {
  const resolver = reader === writer ? undefined : reader.createResolver(writer, { ignoreNamespaces: true });
  const assertWithinBounds = boundsCheckOf(writer);
  return (bytes, start, trusted) => {
    if (!trusted) assertWithinBounds(bytes, start);
    const read = reader.decode(bytes, start, resolver);
    if (read.offset < 0) throw new Error('it ends too soon');
    if (read.offset < bytes.length && !resolver) throw new Error('bytes follow its end');
    return read.value as Message;
  };
}
