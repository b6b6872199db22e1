import { AVRO_MAGIC } from '#bss';
import { unreadable } from '../batch.js';

export const SIGNATURE_BYTES = 10;

const FOREIGN: [RegExp, string][] = [
  [/^d0cf11e0/, 'an old .xls workbook, or one with a password; save it as .xlsx or CSV'],
  [/^5041523115/, 'a Parquet file; export it as CSV or JSON lines'],
  [/^255044462d/, 'a PDF; export the data as CSV'],
  [
    /^(28b52ffd|fd377a585a|425a683.314159|377abcaf|526172211a|04224d18)/,
    'compressed, but not with gzip; unpack it first',
  ],
];

/** What a file's first bytes say it is. */
export function kindOf(start: Buffer): 'gzip' | 'zip' | 'avro' | 'text' {
  const hex = start.toString('hex');
  if (hex.startsWith('1f8b')) return 'gzip';
  if (hex.startsWith('504b0304')) return 'zip';
  if (hex.startsWith(AVRO_MAGIC.toString('hex'))) return 'avro';
  const foreign = FOREIGN.find(([signature]) => signature.test(hex));
  if (foreign) throw unreadable(`the file is ${foreign[1]}`);
  return 'text';
}
