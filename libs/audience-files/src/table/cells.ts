import { InvalidInput, MAX_INT, quote } from '#identity';

/** Spaces of every width, the byte-order marks of joined files, and the padding and end mark of old exports. */
const PADDING = new Set('\0\x1a\u200b\u200e\u200f\u202a\u202c\u2060');
const NO_VALUE = new Set(['NULL', 'null', '\\N', '\\\\N']);
/** What pandas, R, spreadsheets and people write for a missing value. As a code or a name, "NA" is a word. */
const MISSING =
  /^(?:nan|nat|na|none|nil|null|undefined|#?n\/a|<na>|[(<[](?:null|blank|none|empty)[)>\]]|-)$/i;
/** A number that passed through floating point, such as a spreadsheet's 5.72782E+18 or Java's 1.2345678E7. */
export const ROUNDED = /^\d(?:(?:[.,]\d+)?E\+|\.\d+E)\d\d?$/i;

/** What stands for a cell that has no text to give. */
export const UNCALCULATED = '#UNCALCULATED!';
/** A list of plain values follows it as JSON. */
export const NESTED = '#NESTED!';
const SPREADSHEET_ERROR = /^(?:#(?:[A-Z/0_]+[!?]|#+|GETTING_DATA)|Err:\d{3})$/;

function isPlain(code: number): boolean {
  return code > 0x27 && code < 0x7f && code !== 0x3d;
}

function unpad(text: string): string {
  const isPadding = (at: number): boolean => PADDING.has(text[at]!) || /\s/.test(text[at]!);
  let [start, end] = [0, text.length];
  while (start < end && isPadding(start)) start++;
  while (start < end && isPadding(end - 1)) end--;
  return text.slice(start, end);
}

/** A cell without what people put around a value to keep a spreadsheet's hands off it: `="123"`, `'123`. */
export function cleanCell(cell: string | undefined): string {
  if (!cell) return '';
  const text = isPlain(cell.charCodeAt(0)) && isPlain(cell.charCodeAt(cell.length - 1)) ? cell : unpad(cell);
  if (text.length <= 4 && NO_VALUE.has(text)) return '';
  if (isPlain(text.charCodeAt(0))) return text;
  if (text.startsWith('="') && text.endsWith('"')) return unpad(text.slice(2, -1));
  if (text.startsWith("'")) return unpad(text.slice(1, text.endsWith("'") ? -1 : undefined));
  return text;
}

export function isDigit(code: number): boolean {
  return code >= 0x30 && code <= 0x39;
}

/** Why a cell's text is the trace of a value and not a value, if it is. */
function errorIn(text: string): string | undefined {
  if (text === UNCALCULATED)
    return 'is a formula with no stored value; open the workbook in a spreadsheet and save it again';
  if (text.startsWith(NESTED)) return 'is a list or an object; export one value in each column';
  return SPREADSHEET_ERROR.test(text) ? `is the spreadsheet error ${text}` : undefined;
}

/** The text of a cell that holds an ID, a number or a date, or '' if it holds none. */
export function valueText(cell: string | undefined): string {
  if (!cell) return '';
  const text = cleanCell(cell);
  return text.length <= 9 && !isDigit(text.charCodeAt(0)) && MISSING.test(text) ? '' : text;
}

export function checkNotAnError(column: string, text: string): void {
  const error = (text.startsWith('#') || text.startsWith('Err:')) && errorIn(text);
  if (error) throw new InvalidInput('invalid_cell', `the ${column} ${error}`);
}

/**
 * A floating-point number as a cell. From `inexactFrom` on, its last digits cannot be trusted, however many it
 * shows, and it is written in a form that is refused as an ID.
 */
export function doubleText(value: number, inexactFrom = 1e15): string {
  if (Number.isNaN(value)) return '';
  return Math.abs(value) >= inexactFrom ? value.toExponential().toUpperCase() : String(value);
}

export function isBlank(cells: string[]): boolean {
  for (const cell of cells) if (cell !== '' && cleanCell(cell) !== '') return false;
  return true;
}

export function invalidCell(column: string, text: string, fault: string): InvalidInput {
  return new InvalidInput('invalid_cell', `the ${column} ${quote(text)} ${fault}`);
}

function readNumber(column: string, cell: string): number {
  const text = cell.normalize('NFKC');
  if (/^[-+]?\d{1,3}[.,]\d{3}$/.test(text))
    throw invalidCell(
      column,
      cell,
      'may be thousands or a fraction; write it as a whole number with no separator',
    );
  if (/^[-+]?\d{1,3}([., '])\d{3}(\1\d{3})*$/.test(text)) return Number(text.replace(/[., ']/g, ''));
  const [, fraction = '', exponent] = /^[-+]?\d+(?:[.,](\d+))?(?:e([-+]?\d+))?$/i.exec(text) ?? [
    undefined,
    '',
    'NaN',
  ];
  if (exponent === 'NaN') return NaN;
  // A quantity can be 1.44E+03, but an identifier written so may have lost its last digits.
  if (column.endsWith('_id') && Number(exponent ?? 0) > fraction.length)
    throw invalidCell(column, cell, 'may have been rounded by a spreadsheet; write all its digits');
  return Number(text.replace(',', '.'));
}

/** A whole number that fits an Avro int; an empty cell is 0. */
export function parseWholeNumber(column: string, text: string): number {
  const value = /^-?\d+$/.test(text) || text === '' ? Number(text) : readNumber(column, text);
  if (Number.isInteger(value) && Math.abs(value) <= MAX_INT) return value + 0;
  throw invalidCell(
    column,
    text,
    `must be a whole number${column === 'expiration' || column === 'ttl_minutes' ? ' of minutes' : ` up to ${MAX_INT}`}`,
  );
}
