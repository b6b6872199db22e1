export * from './call-slots.js';
export * from './client.js';
export * from './errors.js';
export * from './objects.js';
export * from './options.js';
export * from './nest/gateway.js';
export * from './nest/settings.js';
export * from './nest/xandr-module.js';
