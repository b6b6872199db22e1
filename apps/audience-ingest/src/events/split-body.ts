import { MAX_EVENT_BYTES } from '#contracts';
import { InvalidInput, MAX_JSON_DEPTH } from '#identity';

const [QUOTE, BACKSLASH, COMMA, OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('"\\,[]{}');
const LINE_FEED = 0x0a;
const SPACE = 0x20;
const BYTE_ORDER_MARK = Buffer.from('\uFEFF');

function trim(bytes: Buffer): Buffer {
  let [start, end] = [0, bytes.length];
  while (start < end && bytes[start]! <= SPACE) start++;
  while (end > start && bytes[end - 1]! <= SPACE) end--;
  return start === 0 && end === bytes.length ? bytes : bytes.subarray(start, end);
}

function notJson(cause: string): InvalidInput {
  return new InvalidInput('invalid_json', `the body is not valid JSON: ${cause}`);
}

function* lines(body: Buffer): Generator<Buffer> {
  for (let start = 0; start < body.length;) {
    if (body[start]! <= SPACE) {
      start++;
      continue;
    }
    const found = body.indexOf(LINE_FEED, start);
    const end = found < 0 ? body.length : found;
    yield trim(body.subarray(start, end));
    start = end + 1;
  }
}

/** Finds the items by their brackets alone, so that a large array is never parsed, or held, as a whole. */
function* arrayItems(body: Buffer): Generator<Buffer> {
  let [depth, start] = [0, 1];
  for (let at = 0; at < body.length; at++) {
    const byte = body[at];
    if (byte === QUOTE) {
      for (at++; at < body.length && body[at] !== QUOTE; at++) if (body[at] === BACKSLASH) at++;
    } else if (byte === OPEN_ARRAY || byte === OPEN_OBJECT) {
      if (++depth > MAX_JSON_DEPTH)
        throw new InvalidInput('too_deep', `the JSON is nested deeper than ${MAX_JSON_DEPTH} levels`);
    } else if (byte === COMMA && depth === 1) {
      yield trim(body.subarray(start, at));
      start = at + 1;
    } else if ((byte === CLOSE_ARRAY || byte === CLOSE_OBJECT) && --depth === 0) {
      if (byte !== CLOSE_ARRAY || at < body.length - 1)
        throw notJson(`the array is closed wrongly at byte ${at}`);
      const last = trim(body.subarray(start, at));
      if (last.length > 0 || start > 1) yield last;
      return;
    }
  }
  throw notJson('the array is never closed');
}

export interface SplitBody {
  items: Iterable<Buffer>;
  /** JSON lines stand alone; in a JSON document, one broken item leaves the bounds of all in doubt. */
  standAlone: boolean;
}

/** The events in a request's body, unparsed. */
export function splitBody(body: Buffer, contentType = ''): SplitBody {
  const text = trim(body.subarray(0, 3).equals(BYTE_ORDER_MARK) ? body.subarray(3) : body);
  if (/ndjson|jsonl|json-?lines/i.test(contentType)) return { items: lines(text), standAlone: true };
  if (text.length === 0) throw notJson('it is empty');
  if (text[0] === OPEN_ARRAY) return { items: arrayItems(text), standAlone: false };
  if (text.length <= MAX_EVENT_BYTES) return { items: [text], standAlone: false };
  throw new InvalidInput(
    'too_large',
    `one event may have ${MAX_EVENT_BYTES} bytes at most; send several as an array, or as application/x-ndjson`,
  );
}
