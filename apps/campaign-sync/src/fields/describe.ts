import type { FieldChange } from '#contracts';
import { ExpressionError, printKeyValues } from '#expression';
import { unmetFields } from './compare.js';
import { type Fields, isFields, pickFields } from './fields.js';

export function keyValuesText(targets: unknown): string | undefined {
  if (!isFields(targets) || !targets.kv_expression) return undefined;
  try {
    return printKeyValues(targets.kv_expression);
  } catch (error) {
    if (error instanceof ExpressionError) return undefined;
    throw error;
  }
}

/** Cuts the entries of a list down to the fields that the manifest speaks of, so that both sides read alike. */
function asDeclared(observed: unknown, declared: unknown[]): unknown {
  if (Array.isArray(observed)) return observed.map((entry) => asDeclared(entry, declared.flat()));
  const models = declared.filter(isFields);
  if (!isFields(observed) || models.length === 0) return observed ?? null;
  const named = pickFields(observed, (name) => models.some((model) => name in model));
  for (const name of Object.keys(named)) {
    const inner = models.map((model) => model[name]);
    named[name] = asDeclared(named[name], inner);
  }
  return named;
}

/** One line for each declared field that differs, with nested objects opened up. */
export function describeChanges(declared: Fields, observed: Fields, prefix = ''): FieldChange[] {
  return Object.entries(unmetFields(declared, observed)).flatMap(([name, after]) => {
    const field = prefix + name;
    const before = observed[name] ?? null;
    if (name === 'key_value_targets')
      return { field, before: keyValuesText(before) ?? before, after: keyValuesText(after) ?? after };
    if (isFields(after)) return describeChanges(after, isFields(before) ? before : {}, `${field}.`);
    return { field, before: asDeclared(before, [after]), after };
  });
}
