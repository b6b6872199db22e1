export { Batch, type Entry, type ReadOptions, type RejectedRow } from './batch.js';
export { readAudienceFile } from './read-audience-file.js';
export { externalMemberId } from './records/legacy-lines.js';
export { ID_TYPES } from './table/columns.js';
export { discardDrafts } from './output/draft-file.js';
export { encodeFile, type EncodeOptions } from './output/encode-file.js';
export type { WrittenFile } from './output/part-writer.js';
export { RejectsFile } from './output/rejects-file.js';
