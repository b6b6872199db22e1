import { isDeepStrictEqual } from 'node:util';
import { isMap, isNode, isScalar, isSeq, parseAllDocuments, type YAMLMap } from 'yaml';
import { readManifests } from '#manifests';
import type { Chosen } from './choose-line-item.js';

const FIELD = 'allocation_percent';

interface Edit {
  from: number;
  to: number;
  text: string;
}

/** The file with new shares. Only the numbers are touched, so comments and layout stay and the diff is small. */
export function withAllocations({ file, index, lineItem, splits }: Chosen, shares: number[]): string {
  const edits = splitNodes(file.text, index).flatMap((node, at) =>
    isMap(node) && splits[at]?.allocation_percent !== shares[at]
      ? editOf(node, String(shares[at]), file.text)
      : [],
  );
  const text = edits.reduceRight(
    (whole, edit) => whole.slice(0, edit.from) + edit.text + whole.slice(edit.to),
    file.text,
  );
  const rebalanced = { ...lineItem, splits: splits.map((split, at) => ({ ...split, [FIELD]: shares[at] })) };
  const expected = readManifests([file]).manifests.with(index, rebalanced);
  // An anchor would carry the edit into other line items, and an alias has nothing to edit.
  if (isDeepStrictEqual(readManifests([{ ...file, text }]).manifests, expected)) return text;
  throw new Error(
    `these splits are shared through a YAML anchor; write them out, or set the shares by hand: ${shares.join(', ')}`,
  );
}

function splitNodes(text: string, index: number): unknown[] {
  const manifests = parseAllDocuments(text, { merge: true })
    .flatMap(({ contents }): unknown[] => (isSeq(contents) ? contents.items : [contents]))
    .filter((node) => node !== null && !(isScalar(node) && node.value === null));
  const splits: unknown = isMap(manifests[index]) && manifests[index].get('splits');
  return isSeq(splits) ? splits.items : [];
}

function editOf(split: YAMLMap, share: string, source: string): Edit[] {
  const present: unknown = split.get(FIELD, true);
  if (isNode(present) && present.range) {
    const [from, to] = present.range;
    return [{ from, to, text: source[from - 1] === ':' && from === to ? ` ${share}` : share }];
  }
  const [first] = split.items;
  if (!isScalar(first?.key) || !first.key.range || !isNode(first.value) || !first.value.range) return [];
  const key = first.key.type === 'QUOTE_DOUBLE' ? `"${FIELD}"` : FIELD;
  const keyStart = first.key.range[0];
  const lead = source.slice(source.lastIndexOf('\n', keyStart) + 1, keyStart);
  const newLine = `${source.includes('\r\n') ? '\r\n' : '\n'}${lead.replace(/\S/g, ' ')}`;
  const valueEnd = source.slice(0, first.value.range[1]).trimEnd().length;
  if (split.flow)
    return [{ from: valueEnd, to: valueEnd, text: `,${lead.trim() ? ' ' : newLine}${key}: ${share}` }];
  const lineEnd = valueEnd + source.slice(valueEnd).search(/\r?\n|$/);
  return [{ from: lineEnd, to: lineEnd, text: `${newLine}${key}: ${share}` }];
}
