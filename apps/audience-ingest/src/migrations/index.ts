import { countRestores } from './count-restores.js';
import { createAudiences } from './create-audiences.js';
import { createHistory } from './create-history.js';
import { createImports } from './create-imports.js';
import { createSourceRuns } from './create-source-runs.js';
import { createSources } from './create-sources.js';
import { packMemberships } from './pack-memberships.js';
import { prepareForRestores } from './prepare-for-restores.js';
import { rememberPeople } from './remember-people.js';
import { sliceImports } from './slice-imports.js';

export const migrations = [
  createAudiences,
  createSources,
  createImports,
  rememberPeople,
  sliceImports,
  packMemberships,
  createSourceRuns,
  createHistory,
  prepareForRestores,
  countRestores,
];
