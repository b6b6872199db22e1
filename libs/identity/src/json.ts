import { InvalidInput } from './limits.js';

export const MAX_JSON_DEPTH = 32;

const MAY_HOLD_LONG_INTEGER = /[:,[]\s*-?\d{16}/;
const LONG_INTEGER = /^-?[1-9]\d{15,}$/;
// A string's closing quote is optional, so that an unclosed one is passed over once, not once per quote in it.
const STRING_OR_NUMBER = /"[^"\\]*(?:\\[^][^"\\]*)*"?|-?\d[\d.eE+-]*/g;
const [QUOTE, BACKSLASH, OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('"\\[]{}');

function isNestedTooDeeply(text: string): boolean {
  let depth = 0;
  let inString = false;
  for (let at = 0; at < text.length; at++) {
    const char = text.charCodeAt(at);
    if (inString) {
      if (char === BACKSLASH) at++;
      else if (char === QUOTE) inString = false;
    } else if (char === QUOTE) inString = true;
    else if (char === CLOSE_ARRAY || char === CLOSE_OBJECT) depth--;
    else if ((char === OPEN_ARRAY || char === OPEN_OBJECT) && ++depth > MAX_JSON_DEPTH) return true;
  }
  return false;
}

/**
 * Parses JSON from outside. An integer of 16 digits or more comes back as a string, so that no ID is
 * rounded; quoting it first is several times faster than a reviver.
 */
export function parseJson(text: string): unknown {
  if (isNestedTooDeeply(text))
    throw new InvalidInput('too_deep', `the JSON is nested deeper than ${MAX_JSON_DEPTH} levels`);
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
