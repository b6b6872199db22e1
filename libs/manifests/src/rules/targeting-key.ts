import { quote } from '#identity';
import { error, type Fault } from '../finding.js';
import type { TargetingKeyManifest } from '../schema/targeting-key.js';
import { repeats } from './repeats.js';

export function* targetingKeyFaults({ type, values = [] }: TargetingKeyManifest): Iterable<Fault> {
  for (const field of ['name', 'label'] as const)
    for (const at of repeats(values, (value) => value[field]))
      yield error(
        'duplicate-entry',
        ['values', at],
        `repeats the ${field} ${quote(values[at]?.[field])}, ignoring case`,
        'Remove or change one of them.',
      );
  for (const [at, { name }] of values.entries())
    if (type === 'numeric' && !/^-?\d+(\.\d+)?$/.test(name))
      yield error(
        'numeric-value',
        ['values', at],
        `${quote(name)} is not a number`,
        'Correct it, or make the key\'s type "string".',
      );
}
