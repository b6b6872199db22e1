import { migrate, startServices } from '#service';
import { print } from '../../output.js';
import { withLifetime } from './lifetime.js';
import { loadServices } from './services.js';

export function serve(names: string[], { port, host }: { port: number; host: string }): Promise<void> {
  return withLifetime(async (lifetime) => {
    const options = { env: process.env, port, host, signal: lifetime.signal };
    const services = await startServices(await loadServices(names), options);
    lifetime.defer(() => services.stop());
    await lifetime.untilStopped();
  });
}

export async function migrateAll(): Promise<void> {
  const migrated = await migrate(await loadServices(), process.env);
  for (const [service, names] of Object.entries(migrated)) {
    print(`${service}: ${names.length > 0 ? `ran ${names.join(', ')}` : 'up to date'}`);
  }
}
