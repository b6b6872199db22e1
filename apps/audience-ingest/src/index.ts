import {
  audienceDefinitions,
  crmEvents,
  membershipChanges,
  rejects,
  segmentAdoptions,
  sourceDefinitions,
} from '#contracts';
import type { ServiceDefinition } from '#service';
import { Audience } from './audiences/audience.js';
import { createImports } from './imports/import-log.js';
import { IngestModule } from './ingest.module.js';
import { createAudiences } from './migrations/create-audiences.js';
import { ingestSettings } from './settings.js';
import { createSources } from './sources/index.js';

export const service: ServiceDefinition = {
  name: 'audience-ingest',
  routePrefixes: ['/v1/events', '/v1/sources', '/v1/audiences', '/v1/rejects', '/v1/trace'],
  settings: ingestSettings,
  entities: [Audience],
  migrations: [createAudiences, createSources, createImports],
  topics: [crmEvents, membershipChanges, rejects, audienceDefinitions, segmentAdoptions, sourceDefinitions],
  module: IngestModule,
};
