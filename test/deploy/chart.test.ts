import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { beforeAll, expect, test } from '@jest/globals';
import { mustRun, ROOT } from '../support/index.js';
import { ROUTES } from '../support/stack.js';
import { CHART, EXAMPLE_VALUES, render, typeErrors } from './chart.js';
import { HELM, installTools } from './tools.js';

const SERVICES = Object.keys(ROUTES).sort();
const unused = { name: '' };
const FEWEST = {
  xandr: { keyName: '', privateKey: unused, password: { name: 'xandr' } },
  kafka: { tls: { enabled: false, ca: unused }, sasl: { mechanism: '' } },
  ingress: { enabled: false },
  networkPolicy: { from: [], egress: [] },
  serviceMonitor: { enabled: false },
  keda: { enabled: false },
};
const MOST = {
  imagePullSecrets: [{ name: 'registry' }],
  database: { ca: { name: 'postgres' } },
  kafka: { tls: { clientCertificate: { name: 'client' }, clientKey: { name: 'client' } } },
  defaults: {
    env: { FLIGHTLINE_LOG_LEVEL: 'debug', DATABASE_POOL_SIZE: '20' },
    podAnnotations: { a: 'no' },
    podLabels: { team: 'ads' },
    nodeSelector: { pool: 'general' },
    tolerations: [{ key: 'spot', operator: 'Exists' }],
    priorityClassName: 'high',
  },
  services: {
    'audience-ingest': { replicas: 3, secretEnv: { FLIGHTLINE_SOURCE_CRM: { name: 'a', key: 'b' } } },
  },
};

let example, fewest, most;
beforeAll(async () => {
  await installTools();
  [example, fewest, most] = await Promise.all([render(), render(FEWEST), render(MOST, 'r'.repeat(53))]);
}, 300_000);

const all = (manifests, kind) => manifests.filter((each) => each.kind === kind);
const componentOf = (manifest) => manifest.metadata.labels['app.kubernetes.io/component'];
const podsOf = (manifests) => manifests.flatMap(({ spec }) => spec.template?.spec ?? []);
const holdersOf = (manifests, text) =>
  manifests.filter((each) => JSON.stringify(each).includes(text)).map(componentOf);

test('helm lint passes, and the chart has the version of the package', async () => {
  await mustRun([HELM, 'lint', '--strict', CHART, '--values', EXAMPLE_VALUES]);
  const { version } = JSON.parse(await readFile(join(ROOT, 'package.json'), 'utf8'));
  expect(podsOf(example)[0].containers[0].image).toBe(`registry.example.com/flightline:${version}`);
});

test("every field has Kubernetes' name and type, by a check that minds a misspelling", async () => {
  const misspelt = structuredClone(all(example, 'Deployment')[0]);
  misspelt.spec.template.spec.containers[0].readinessProbe.periodSecond = 1;
  const errors = await typeErrors({ example, fewest, most, misspelt: [misspelt] });
  expect(errors).toEqual([expect.stringMatching(/^misspelt\.ts.*periodSecond/)]);
});

test('each service has two replicas, probes, requests, a budget and a policy that select its pods', () => {
  expect(all(fewest, 'Deployment').map(componentOf)).toEqual(SERVICES);
  for (const deployment of all(fewest, 'Deployment')) {
    const { replicas, template, selector } = deployment.spec;
    const own = (kind) =>
      all(fewest, kind).find((each) => componentOf(each) === componentOf(deployment)).spec;
    expect(replicas).toBe(2);
    expect(template.metadata.labels).toMatchObject(selector.matchLabels);
    expect(own('Service').selector).toEqual(selector.matchLabels);
    expect(own('PodDisruptionBudget').selector).toEqual(selector);
    expect(own('NetworkPolicy').podSelector).toEqual(selector);
    expect(template.spec.containers[0]).toMatchObject({
      livenessProbe: { httpGet: { path: '/healthz' } },
      readinessProbe: { httpGet: { path: expect.stringMatching(/^\/readyz/) } },
      resources: { requests: { cpu: expect.any(String), memory: expect.any(String) } },
    });
  }
});

test('all six pods meet the restricted security standard', () => {
  expect(podsOf(most)).toHaveLength(6);
  for (const pod of podsOf(most)) {
    expect(pod.securityContext).toMatchObject({
      runAsNonRoot: true,
      seccompProfile: { type: 'RuntimeDefault' },
    });
    expect(pod.containers[0].securityContext).toEqual({
      allowPrivilegeEscalation: false,
      readOnlyRootFilesystem: true,
      capabilities: { drop: ['ALL'] },
    });
  }
});

test("secrets come by reference, and Xandr's go to auth-broker alone", () => {
  expect(all(most, 'Secret')).toEqual([]);
  expect(holdersOf(example, 'flightline-xandr')).toEqual(['auth-broker']);
  expect(holdersOf(fewest, 'XANDR_PASSWORD')).toEqual(['auth-broker']);
  expect(holdersOf(example, 'FLIGHTLINE_ENCRYPTION_KEY')).toEqual(['auth-broker']);
  expect(holdersOf(example, 'FLIGHTLINE_LEASE_TOKEN')).toEqual(
    SERVICES.filter((name) => name !== 'audience-ingest'),
  );
  expect(holdersOf(example, 'FLIGHTLINE_SUPPRESSION_KEY')).toEqual(['audience-ingest']);
  expect(holdersOf(most, 'FLIGHTLINE_SOURCE_CRM')).toEqual(['audience-ingest']);
});

test("a setting of the user's replaces the chart's, and long release names still give valid names", () => {
  const { env } = podsOf(most)[0].containers[0];
  expect(env.filter(({ name }) => name === 'DATABASE_POOL_SIZE')).toEqual([
    { name: 'DATABASE_POOL_SIZE', value: '20' },
  ]);
  for (const { metadata } of most) expect(metadata.name).toMatch(/^[a-z][a-z0-9-]{0,61}[a-z0-9]$/);
});

test('KEDA takes over the replica count of the consumers, and never goes below it', () => {
  const scaled = all(most, 'ScaledObject');
  expect(scaled.map(({ spec }) => spec.minReplicaCount)).toEqual([3, 2, 2, 2]);
  const unsized = all(most, 'Deployment').filter(({ spec }) => spec.replicas === undefined);
  expect(scaled.map(({ spec }) => spec.scaleTargetRef.name)).toEqual(
    unsized.map(({ metadata }) => metadata.name),
  );
});

test.each([
  ['a misspelt value', { kafka: { partition: 3 } }, /partition/],
  ['a secret given as text', { xandr: { password: 'hunter2' } }, /xandr\/password/],
  ['no way to log in to Xandr', { xandr: { privateKey: unused } }, /privateKey/],
  ['SASL without a password', { kafka: { sasl: { password: unused } } }, /sasl\/password/],
  ['an Ingress that the policies shut out', { networkPolicy: { from: [] } }, /networkPolicy\.from/],
])('%s is refused', async (_, values, reason) => {
  await expect(render(values)).rejects.toThrow(reason);
});
