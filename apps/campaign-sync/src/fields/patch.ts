import { writableFields } from '#manifests';
import { idOf, isDerived, isServerMade, unmetFields } from './compare.js';
import { type Fields, isFields, listOf, pickFields } from './fields.js';

function overlay(declared: unknown, writable: unknown): unknown {
  if (Array.isArray(declared)) {
    const byId = new Map(listOf(writable).map((entry) => [idOf(entry), entry]));
    byId.delete(undefined);
    return declared.map((entry) => overlay(entry, byId.get(idOf(entry))));
  }
  if (!isFields(declared) || !isFields(writable)) return declared;
  const inner = Object.entries(declared).map(
    ([name, value]) => [name, overlay(value, writable[name])] as const,
  );
  return { ...pickFields(writable, (name) => !isDerived(name)), ...Object.fromEntries(inner) };
}

/**
 * The body of a PUT: the declared fields that differ. A list replaces the stored one and a nested object may,
 * so what the manifest does not name inside them is sent back as Xandr holds it.
 */
export function patchFor(
  kind: Parameters<typeof writableFields>[0],
  declared: Fields,
  observed: Fields,
): Fields {
  const patch = unmetFields(declared, observed);
  const writable = writableFields(
    kind,
    pickFields(observed, (name) => name in patch),
  );
  for (const [name, value] of Object.entries(patch)) {
    if (name === 'key_value_targets') continue;
    const serverMade = listOf(observed[name]).filter((entry) => isServerMade(name, entry));
    const merged = overlay(value, writable[name]);
    const own = listOf(merged).filter((entry) => !isServerMade(name, entry));
    patch[name] = serverMade.length > 0 ? [...own, ...serverMade] : merged;
  }
  return patch;
}
