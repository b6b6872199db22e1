import { InvalidInput } from './limits.js';

export const MAX_JSON_DEPTH = 32;
/** Parsed, `{}` takes twenty times its text, so a limit on bytes does not bound memory. */
const MAX_JSON_VALUES = 2_000_000;

const MAY_HOLD_LONG_INTEGER = /[:,[]\s*-?\d{16}/;
const LONG_INTEGER = /^-?[1-9]\d{15,}$/;
// A string's closing quote is optional, so that an unclosed one is passed over once, not once per quote in it.
const STRING_OR_NUMBER = /"[^"\\]*(?:\\[^][^"\\]*)*"?|-?\d[\d.eE+-]*/g;
const [QUOTE, BACKSLASH, COMMA, OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('"\\,[]{}');

/** Values are counted by the comma or opening bracket before each. */
function checkShape(text: string, maxValues: number): void {
  let depth = 0;
  let values = 0;
  let inString = false;
  for (let at = 0; at < text.length; at++) {
    const char = text.charCodeAt(at);
    if (inString) {
      if (char === BACKSLASH) at++;
      else if (char === QUOTE) inString = false;
    } else if (char === QUOTE) inString = true;
    else if (char === CLOSE_ARRAY || char === CLOSE_OBJECT) depth--;
    else if (char === COMMA || char === OPEN_ARRAY || char === OPEN_OBJECT) {
      if (char !== COMMA && ++depth > MAX_JSON_DEPTH)
        throw new InvalidInput('too_deep', `the JSON is nested deeper than ${MAX_JSON_DEPTH} levels`);
      if (++values > maxValues)
        throw new InvalidInput(
          'too_large',
          `the JSON holds more than ${maxValues} values; send it in smaller parts`,
        );
    }
  }
}

/**
 * Parses JSON from outside. An integer of 16 digits or more comes back as a string, so that no ID is
 * rounded; quoting it first is several times faster than a reviver.
 */
export function parseJson(text: string, maxValues = MAX_JSON_VALUES): unknown {
  checkShape(text, maxValues);
  const exact = MAY_HOLD_LONG_INTEGER.test(text)
    ? text.replace(STRING_OR_NUMBER, (token) => (LONG_INTEGER.test(token) ? `"${token}"` : token))
    : text;
  try {
    return JSON.parse(exact);
  } catch (error) {
    throw new InvalidInput(
      'invalid_json',
      `not valid JSON: ${(error as Error).message.toWellFormed().replace(/\p{Cc}/gu, ' ')}`,
    );
  }
}
