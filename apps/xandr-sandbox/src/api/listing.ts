import { ok, Refusal } from './envelope.js';
import type { Call, Json, Reply } from './route.js';

const PAGE_SIZE = 100;
const SEARCHED = ['id', 'code', 'name', 'short_name'];

function matches(row: Json, query: Call['query']): boolean {
  const { id, state, search, min_last_modified: since } = query;
  if (id !== undefined && !id.split(',').includes(String(row.id))) return false;
  if (state !== undefined && row.state !== state) return false;
  if (since !== undefined && String(row.last_modified) < since) return false;
  if (search === undefined) return true;
  return SEARCHED.some(
    (field) => row[field] != null && `${row[field] as string}`.toLowerCase().includes(search.toLowerCase()),
  );
}

function sorted<Row extends Json>(rows: Row[], sort = 'id.asc'): Row[] {
  const [field = 'id', direction] = sort.split('.');
  const sign = direction === 'desc' ? -1 : 1;
  const of = (row: Row): number | string => row[field] as number | string;
  return rows.toSorted((a, b) => sign * (Number(of(a) > of(b)) - Number(of(a) < of(b))));
}

function wholeNumber(call: Call, name: string, fallback: number): number {
  const text = call.query[name];
  if (text === undefined) return fallback;
  if (!/^\d+$/.test(text)) throw new Refusal('SYNTAX', `${name} must be a whole number`);
  return Number(text);
}

/** One page of `rows`, after the filters that every service shares. */
export function page<Row extends Json>(
  call: Call,
  key: string,
  rows: Row[],
  show: (row: Row) => Json = (row) => row,
): Reply {
  const found = sorted(
    rows.filter((row) => matches(row, call.query)),
    call.query.sort,
  );
  const start = wholeNumber(call, 'start_element', 0);
  const size = Math.min(wholeNumber(call, 'num_elements', PAGE_SIZE), PAGE_SIZE);
  const fields = call.query.fields?.split(',');
  const shown = found
    .slice(start, start + size)
    .map((row) => show(row))
    .map((row) => (fields ? Object.fromEntries(fields.map((field) => [field, row[field]])) : row));
  return ok({ count: found.length, start_element: start, num_elements: size, [key]: shown });
}
