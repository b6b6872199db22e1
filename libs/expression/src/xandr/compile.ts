import { parse } from '../syntax/parse.js';
import { comparisonsOf } from '../syntax/tree.js';
import { type KvExpression, toKvExpression } from './kv-expression.js';
import { enforceDepth, enforceSize, enforceValueLimits } from './limits.js';
import { simplify } from './simplify.js';
import { type KeyTypes, warningsAbout } from './warnings.js';

export interface CompileOptions {
  /** The types of known targeting keys. They bring warnings, and never change the result. */
  keyTypes?: KeyTypes;
}

export interface CompiledKeyValues {
  kv_expression: KvExpression;
  warnings: string[];
  /** The keys that the expression reads, in lower case. */
  keys: string[];
}

/** Turns text into a profile's `kv_expression`, or throws an `ExpressionError`. */
export function compileKeyValues(source: string, { keyTypes = {} }: CompileOptions = {}): CompiledKeyValues {
  const parsed = parse(source);
  const comparisons = comparisonsOf(parsed);
  enforceValueLimits(comparisons, source);
  const simplified = simplify(parsed);
  enforceDepth(simplified, source);
  const compiled = toKvExpression(simplified);
  enforceSize(compiled);
  return {
    kv_expression: compiled,
    warnings: warningsAbout(simplified, keyTypes),
    keys: [...new Set(comparisons.map(({ key }) => key.toLowerCase()))],
  };
}
