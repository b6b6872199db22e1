import type avro from 'avsc';

const FIXED_WIDTHS: Record<string, number> = { null: 0, boolean: 1, float: 4, double: 8 };
const MAX_DEPTH = 32;

/**
 * Walks a message from outside before avsc reads it. avsc believes an array's length, so a few crafted
 * bytes could make it loop and allocate until the process dies, again after each restart.
 */
export function assertWithinBounds(root: avro.Type, bytes: Buffer, start: number): void {
  let at = start;
  let itemsAllowed = bytes.length;

  function readLong(): number {
    let zigzag = 0;
    for (let scale = 1, byte = 0x80; byte & 0x80; scale *= 128) {
      if (at >= bytes.length) throw new Error('it ends too soon');
      byte = bytes[at++]!;
      zigzag += (byte & 0x7f) * scale;
    }
    return zigzag % 2 ? -(zigzag + 1) / 2 : zigzag / 2;
  }

  function skipBytes(): void {
    const length = readLong();
    if (!(length >= 0)) throw new Error('it holds a negative length');
    at += length;
  }

  function skipBlocks(skipItem: () => void): void {
    for (let count = readLong(); count !== 0; count = readLong()) {
      if (count < 0) readLong();
      itemsAllowed -= Math.abs(count);
      if (!(itemsAllowed >= 0)) throw new Error('it counts more items than it has bytes');
      for (let item = Math.abs(count); item > 0; item--) skipItem();
    }
  }

  function skip(type: avro.Type | undefined, depth: number): void {
    if (!type) throw new Error('it names a union branch that the schema lacks');
    if (depth > MAX_DEPTH) throw new Error('it is nested too deeply');
    switch (type.typeName) {
      case 'record':
        return (type as avro.types.RecordType).fields.forEach((field) => skip(field.type, depth + 1));
      case 'union:unwrapped':
      case 'union:wrapped':
        return skip((type as avro.types.UnwrappedUnionType).types[readLong()], depth);
      case 'array':
        return skipBlocks(() => skip((type as avro.types.ArrayType).itemsType, depth + 1));
      case 'map':
        return skipBlocks(() => {
          skipBytes();
          skip((type as avro.types.MapType).valuesType as avro.Type, depth + 1);
        });
      case 'string':
      case 'bytes':
        return skipBytes();
      case 'int':
      case 'long':
      case 'enum':
        return void readLong();
      default:
        at += FIXED_WIDTHS[type.typeName] ?? (type as avro.types.FixedType).size;
    }
  }

  skip(root, 0);
}
