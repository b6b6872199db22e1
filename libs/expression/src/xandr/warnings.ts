import { quote } from '#identity';
import { type Comparison, comparisonsOf, depthOf, type Expression, isNumber } from '../syntax/tree.js';

export type KeyTypes = Record<string, 'string' | 'numeric'>;

const CONSOLE_DEPTH = 2;
const MAX_KEY_LENGTH = 50;
const MAX_VALUE_LENGTH = 100;
const RESERVED_IN_NAMES = /["'=!+#~;^()<>[\],&@:?%/]/;

/** What Xandr accepts, but probably does not treat as the author meant. */
export function warningsAbout(simplified: Expression, keyTypes: KeyTypes): string[] {
  const declared = new Map(Object.entries(keyTypes).map(([key, type]) => [key.toLowerCase(), type]));
  const byKey = Map.groupBy(comparisonsOf(simplified), ({ key }) => key.toLowerCase());
  const warnings = [...byKey].flatMap(([key, comparisons]) => [
    aboutTypes(key, comparisons, declared.get(key)),
    aboutNames(key, comparisons),
    aboutPrecision(comparisons),
  ]);
  return [aboutConsole(simplified), ...warnings].filter((warning) => warning !== undefined);
}

// The console also needs AND and OR to alternate, which flattening has seen to.
function aboutConsole(simplified: Expression): string | undefined {
  const depth = depthOf(simplified);
  if (depth <= CONSOLE_DEPTH) return undefined;
  return `Xandr's console cannot edit this expression: it has ${depth} levels of AND, OR and NOT, and the console shows ${CONSOLE_DEPTH}`;
}

function aboutTypes(key: string, comparisons: Comparison[], declared?: string): string | undefined {
  const hasNumbers = comparisons.some(({ values }) => isNumber(values[0]));
  const hasText = comparisons.some(({ values }) => !isNumber(values[0]));
  if (declared === 'string' && hasNumbers)
    return `${quote(key)} is a string key but is compared with a number; put the number in quotes`;
  if (declared === 'numeric' && hasText)
    return `${quote(key)} is a numeric key but is compared with text; write a number, without quotes`;
  if (hasNumbers && hasText)
    return `${quote(key)} is compared with both numbers and text; if it is a string key, quote the numbers`;
  return undefined;
}

function aboutNames(key: string, comparisons: Comparison[]): string | undefined {
  if (key.length > MAX_KEY_LENGTH || RESERVED_IN_NAMES.test(key) || /[\s*]/.test(key))
    return `no targeting key can be named ${quote(key)}: Xandr allows ${MAX_KEY_LENGTH} characters, without spaces or most punctuation`;
  const odd = comparisons
    .flatMap(({ values }) => values)
    .find(({ text }) => text.length > MAX_VALUE_LENGTH || RESERVED_IN_NAMES.test(text));
  if (!odd) return undefined;
  return `no targeting value can be named ${quote(odd.text)}: Xandr allows ${MAX_VALUE_LENGTH} characters, without most punctuation`;
}

function aboutPrecision(comparisons: Comparison[]): string | undefined {
  const rounded = comparisons
    .flatMap(({ values }) => values.filter(isNumber))
    .find(
      ({ text }) => Math.fround(Number(text)).toFixed(text.split('.')[1]?.length) !== text && Number(text),
    );
  if (!rounded) return undefined;
  return `Xandr keeps numbers as 32-bit floats, which cannot tell ${rounded.text} from its neighbours; quote it if it is an id`;
}
