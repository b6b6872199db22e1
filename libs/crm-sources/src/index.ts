export type { Source } from './contact-change.js';
export type { IgnoredBecause, Outcome } from './outcome.js';
export { bearsSecret, type WebhookRequest } from './signature.js';
export { sourceSchema, type SourceManifest } from './source.js';
export * from './translate.js';
