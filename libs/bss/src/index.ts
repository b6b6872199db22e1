export * from './record.js';
export * from './format.js';
export * from './writer.js';
export { bssSchema, needsTenDomains, type DomainCount } from './avro/schema.js';
export {
  DEFAULT_LEGACY_FIELDS,
  DEFAULT_LEGACY_SEPARATORS,
  parseLegacyFormat,
  type LegacyField,
  type LegacyFormat,
  type LegacySettings,
} from './legacy/legacy-format.js';
export { droppedLegacyFields } from './legacy/legacy-refusal.js';
