export * from './topics.js';
export * from './replies.js';
