import type { ReadOptions } from '../options.js';
import { cleanCell, isDigit, valueText } from './cells.js';
import type { Columns } from './columns.js';
import { LONG_ID } from './id-cell.js';
import { isIdType, plainName, rolesOf } from './roles.js';

/** Files that were joined end to end repeat the header, and not always with the same columns in the same order. */
export function isHeaderAgain(cells: string[], columns: Columns, options: ReadOptions): boolean {
  const { ids, names, hasHeader } = columns;
  // Nearly every row is told from a header here, by an ID that no name is like.
  for (const { index } of ids) {
    const cell = cells[index];
    if (cell && cell !== names[index] && (isDigit(cell.charCodeAt(0)) || /\d{3}|\d\D+\d/.test(cell)))
      return false;
  }
  if (ids.every(({ index }) => cleanCell(cells[index]) === names[index])) return true;
  if (cells.some((cell) => LONG_ID.test(cell) || (isDigit(cell.charCodeAt(0)) && !names.includes(cell))))
    return false;
  // In a row with no ID, a cell that says "idfa" is a value.
  const first = ids[0]!.index;
  if (first < cells.length && valueText(cells[first]) === '') return false;
  const roles = rolesOf(cells, options);
  const known = hasHeader ? names.map(plainName) : [];
  const isKnown = cells.map((cell, index) => roles[index] !== undefined || known.includes(plainName(cell)));
  const keepsIdName = ids.some(({ index }) => cells.map(plainName).includes(known[index]!));
  return (
    roles.some(isIdType) &&
    (keepsIdName || (isKnown[first] ?? true)) &&
    isKnown.filter(Boolean).length * 2 >= cells.length
  );
}
