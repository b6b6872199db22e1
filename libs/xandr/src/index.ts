export * from './call-slots.js';
export * from './client.js';
export * from './errors.js';
export * from './objects.js';
export * from './options.js';
