import { ByteQueue } from '#bss';
import { unreadable, type Batch, type ReadOptions } from './batch.js';
import { gunzip } from './input/gunzip.js';
import { kindOf, SIGNATURE_BYTES } from './input/signature.js';
import { readText } from './read-text.js';
import { readAvroRecords } from './records/avro-records.js';

/** A .csv.gz that a transport gzips once more is real; more layers than that are not. */
const MAX_GZIP_LAYERS = 2;

async function* read(
  source: AsyncIterable<Buffer>,
  options: ReadOptions,
  layers: number,
): AsyncGenerator<Batch, void> {
  const input = new ByteQueue(source);
  try {
    switch (kindOf(await input.peek(SIGNATURE_BYTES))) {
      case 'gzip':
        if (layers === MAX_GZIP_LAYERS)
          throw unreadable(`the file is gzipped more than ${MAX_GZIP_LAYERS} times`);
        return yield* read(gunzip(input), options, layers + 1);
      case 'zip':
        return yield* (await import('./xlsx/read-workbook.js')).readWorkbook(input, options);
      case 'avro':
        return yield* readAvroRecords(input, options);
      case 'text':
        return yield* readText(input, options);
    }
  } finally {
    await input.close();
  }
}

/**
 * Streams any audience file, recognised by its content. A bad row is listed in its batch; a fault of the
 * whole file throws `InvalidInput`, possibly after batches have been given.
 */
export function readAudienceFile(
  source: AsyncIterable<Buffer>,
  options: ReadOptions = {},
): AsyncGenerator<Batch, void> {
  return read(source, options, 0);
}
