import { gunzipSync } from 'node:zlib';
import type { Settings } from '../settings.js';
import { AvroContainer, isAvro } from './avro-container.js';
import type { FileRecord } from './file-record.js';
import { readAvro } from './read-avro.js';
import { linesOf, readLegacy } from './read-legacy.js';

export type FileFormat = Pick<Settings, 'memberId' | 'deviceDomains' | 'legacyFormat'>;

function textOf(file: Buffer): Buffer {
  const text = file[0] === 0x1f && file[1] === 0x8b ? gunzipSync(file, { maxOutputLength: 2 ** 31 }) : file;
  if (isAvro(text)) throw new Error('an Avro file must not be gzipped');
  return text;
}

export function readRecords(file: Buffer, format: FileFormat): IteratorObject<FileRecord> {
  if (isAvro(file)) return readAvro(new AvroContainer(file), format.deviceDomains);
  return readLegacy(textOf(file), format.legacyFormat, format.memberId);
}

/** Cheap, as it decodes no record. An unreadable file has none. */
export function countRecords(file: Buffer): number {
  try {
    if (isAvro(file)) return new AvroContainer(file).countRecords();
    return linesOf(textOf(file)).reduce((count) => count + 1, 0);
  } catch {
    return 0;
  }
}
