import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { parseAllDocuments } from 'yaml';
import { ROOT, runCli } from '../support/cli.js';
import { mustRun } from '../support/shell.js';
import { HELM, TOOLS } from './tools.js';

export const CHART = join(ROOT, 'deploy/helm/flightline');
export const EXAMPLE_VALUES = join(ROOT, 'deploy/helm/example-values.yaml');

export interface Manifest {
  apiVersion: string;
  kind: string;
}

/** `values` go over the example's. */
export async function render(values: object = {}, release = 'flightline'): Promise<Manifest[]> {
  const command = [HELM, 'template', release, CHART, '--values', EXAMPLE_VALUES, '--values', '-'];
  const text = await mustRun(command, { input: JSON.stringify(values) });
  // Kubernetes reads YAML 1.1, where a bare `off` or `no` is a boolean.
  return parseAllDocuments(text, { version: '1.1' }).map((document) => {
    if (document.errors[0]) throw document.errors[0];
    return document.toJS() as Manifest;
  });
}

function typeOf({ apiVersion, kind }: Manifest): string {
  const library =
    {
      'keda.sh': '@kubernetes-models/keda',
      'monitoring.coreos.com': '@kubernetes-models/prometheus-operator',
    }[apiVersion.replace(/\/.*/, '')] ?? 'kubernetes-models';
  return `import('${library}/${apiVersion}/${kind}').I${kind}`;
}

/** The compiler's complaints. Unlike `helm lint` and the models' own validation, it minds a misspelt field. */
export async function typeErrors(files: Record<string, Manifest[]>): Promise<string[]> {
  const cwd = await mkdtemp(join(TOOLS, 'check-'));
  for (const [name, manifests] of Object.entries(files)) {
    const lines = manifests.map(
      (each, index) => `export const m${index}: ${typeOf(each)} = ${JSON.stringify(each)};`,
    );
    await writeFile(join(cwd, `${name}.ts`), lines.join('\n'));
  }
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    module: 'nodenext',
    lib: ['es2022'],
  };
  await writeFile(join(cwd, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
  const command = [process.execPath, join(ROOT, 'node_modules/typescript/bin/tsc')];
  const { stdout, stderr } = await runCli([], { command, cwd });
  await rm(cwd, { recursive: true });
  return (stdout + stderr).split('\n').filter((line) => /^\S/.test(line));
}
