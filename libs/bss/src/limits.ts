export const MIB = 1024 * 1024;
/** A line of text, a row, or an Avro header. */
export const MAX_LINE_BYTES = 4 * MIB;
/** An Avro block, packed or unpacked. */
export const MAX_BLOCK_BYTES = 64 * MIB;
/** The values in one Avro record: room for 35,000 segments. */
export const MAX_RECORD_VALUES = 250_000;
