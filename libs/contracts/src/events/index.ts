export * from './event.js';
export * from './event-schema.js';
export * from './parse-event.js';
export * from './topics.js';
