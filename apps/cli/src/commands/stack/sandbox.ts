import { startSandbox } from '#apps/xandr-sandbox';
import { print, warn } from '../../output.js';
import { withLifetime } from './lifetime.js';

export function sandbox(options: { port: number; host: string; dataDir?: string }): Promise<void> {
  return withLifetime(async (lifetime) => {
    const running = await startSandbox(options);
    lifetime.defer(() => running.stop());
    warn(`The Xandr sandbox is ready at ${running.url}. Ctrl-C stops it. Its settings:`);
    for (const [name, value] of Object.entries(running.env)) print(`export ${name}=${value}`);
    await lifetime.untilStopped();
  });
}
