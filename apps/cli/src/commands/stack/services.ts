import type { ServiceDefinition } from '#service';

export const SERVICE_NAMES = [
  'auth-broker',
  'audience-ingest',
  'avro-encoder',
  'campaign-sync',
  'splits-manager',
];

/** Loads only what is asked for, so that a pod holds the code of one service. */
export function loadServices(names: string[] = SERVICE_NAMES): Promise<ServiceDefinition[]> {
  const load = (name: string): Promise<{ service: ServiceDefinition }> => import(`#apps/${name}`);
  return Promise.all([...new Set(names)].map(async (name) => (await load(name)).service));
}
