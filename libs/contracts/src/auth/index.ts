export * from './lease.js';
export * from './replies.js';
export * from './topics.js';
export * from './tokens.js';
