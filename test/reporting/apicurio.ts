import { execFile } from 'node:child_process';
import { mkdtemp, readdir, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { findJava, freePort, launch, LOOPBACK, mavenArtifacts } from '#local-stack';
import { eventually, ROOT } from '../support/index.js';

export interface Registry {
  /** Where it speaks Confluent's API. */
  url: string;
  stop(): Promise<void>;
}

async function unpackInto(dir: string): Promise<string> {
  const pom = pathToFileURL(join(ROOT, 'test/reporting/registry-pom.xml'));
  const cached = await mavenArtifacts('Apicurio Registry', pom);
  const [archive] = await readdir(cached);
  await promisify(execFile)('tar', ['-xzf', join(cached, archive!), '-C', dir]);
  return (await readdir(dir)).find((file) => file.endsWith('-runner.jar'))!;
}

/** A real Schema Registry, in memory. */
export async function startApicurio(): Promise<Registry> {
  const dir = await mkdtemp(join(tmpdir(), 'flightline-registry-'));
  const jar = await unpackInto(dir);
  const port = await freePort();
  const address = [`-Dquarkus.http.host=${LOOPBACK}`, `-Dquarkus.http.port=${port}`];
  const args = ['-Xmx256m', '-XX:TieredStopAtLevel=1', ...address, '-jar', jar];
  const { child, exited } = await launch(await findJava(), args, { cwd: dir, stdio: 'ignore' });
  const url = `http://${LOOPBACK}:${port}/apis/ccompat/v6`;
  await eventually(async () => (await fetch(`${url}/subjects`)).ok, { timeoutMs: 150_000 });
  return {
    url,
    async stop() {
      child.kill('SIGKILL');
      await exited;
      await rm(dir, { recursive: true, force: true });
    },
  };
}
