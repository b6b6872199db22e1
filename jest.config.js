const shared = {
  extensionsToTreatAsEsm: ['.ts'],
  transform: { '\\.ts$': '@swc/jest' },
  moduleNameMapper: {
    '^#apps/([a-z-]+)$': '<rootDir>/apps/$1/src/index.ts',
    '^#(api-client|bytes|identity|bss|audience-files|xandr|proxy|doctor|contracts|database|messaging|service|local-stack|expression|manifests|splits|crm-sources|fuzzing)$':
      '<rootDir>/libs/$1/src/index.ts',
    '^(\\.{1,2}/.*)\\.js$': ['$1.js', '$1.ts'],
  },
  modulePathIgnorePatterns: ['<rootDir>/dist', '<rootDir>/.cache', '<rootDir>/.nx'],
};

const unit = {
  ...shared,
  displayName: 'unit',
  testMatch: ['<rootDir>/{apps,libs}/**/*.test.ts'],
  testEnvironment: '<rootDir>/test/support/unit-environment.mjs',
};

// Suites named *.slow.test.ts are left out, unless they alone are asked for.
const slow = Boolean(process.env.FLIGHTLINE_TEST_SLOW);

export default {
  testTimeout: 120_000,
  maxWorkers: 2,
  testSequencer: '<rootDir>/test/support/sequencer.mjs',
  workerIdleMemoryLimit: '1GB',
  projects: [
    ...(slow ? [] : [unit]),
    {
      ...shared,
      displayName: 'system',
      testMatch: [`<rootDir>/test/**/*${slow ? '.slow' : ''}.test.ts`],
      testPathIgnorePatterns: slow ? [] : ['\\.slow\\.test\\.ts$'],
      testEnvironment: '<rootDir>/test/support/environment.mjs',
      globalSetup: '<rootDir>/test/support/start-infrastructure.mjs',
      globalTeardown: '<rootDir>/test/support/stop-infrastructure.mjs',
    },
  ],
};
