import { inlineExtra, type Manifest } from '#manifests';
import { type Fields, omitFields } from '../fields/fields.js';

const FLIGHTLINE_KEYS = ['kind', 'id', 'on_drift'];

/** The fields of a manifest that go to Xandr as they are. */
export function declaredFields(manifest: Manifest, handledApart: string[]): Fields {
  return omitFields(inlineExtra(manifest), [...FLIGHTLINE_KEYS, ...handledApart]);
}
