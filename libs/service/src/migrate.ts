import type { ServiceDefinition } from './definition.js';
import { Log } from './observability/log.js';
import { closeStorage, openStorage } from './runtime/storage.js';
import { storageSettings } from './settings/common-settings.js';
import { readSettings, type Environment } from './settings/read-settings.js';

/** Runs the services' migrations and creates their topics. Resolves to the migrations run, by service. */
export async function migrate(
  definitions: ServiceDefinition[],
  env: Environment,
): Promise<Record<string, string[]>> {
  const [settings] = readSettings(env, [storageSettings]);
  const migrated: Record<string, string[]> = {};
  for (const definition of definitions) {
    const storage = await openStorage(
      definition,
      settings,
      new Log(definition.name, settings.FLIGHTLINE_LOG_LEVEL),
    );
    migrated[definition.name] = storage.migrated;
    await closeStorage(storage);
  }
  return migrated;
}
