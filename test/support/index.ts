export { callApi, type ApiReply } from './api.js';
export { ROOT, runCli, startCli, type CliResult, type Env } from './cli.js';
export { eventually } from './eventually.js';
export { useStack, useWorkspace } from './hooks.js';
export { ServiceProcess } from './service-process.js';
export { startStack, type Stack, type StackOptions } from './stack.js';
export { createWorkspace, type Infrastructure, type Workspace } from './workspace.js';
export { HOST_PATH, mustRun, unprivileged } from './shell.js';
export { EXAMPLE_AUDIENCES } from './examples.js';
