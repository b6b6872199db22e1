import { copyFile, mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { IPodSpec } from 'kubernetes-models/v1';
import { freePort } from '#local-stack';
import { ROOT, startCli, type Env, type RunningCli } from '../support/cli.js';
import { mustRun, unprivileged } from '../support/shell.js';

/** Runs pods as plain processes: the image's folder and the volumes lie under `dir`, and Services are ports. */
export class Cluster {
  readonly runs: RunningCli[] = [];
  private readonly ports = new Map<string, number>();

  constructor(
    private readonly dir: string,
    private readonly secrets: Record<string, Record<string, string>>,
  ) {}

  /** What deploy/Dockerfile does, with this Node as that of the base image. */
  async buildImage(): Promise<void> {
    await mustRun([join(ROOT, 'deploy/assemble.sh'), join(this.dir, 'app')]);
    await mkdir(join(this.dir, 'bin'));
    await copyFile(process.execPath, join(this.dir, 'bin/node'));
  }

  async addService(name: string): Promise<void> {
    this.ports.set(name, await freePort());
  }

  urlOf(service: string): string {
    return `http://127.0.0.1:${this.ports.get(service)}`;
  }

  /** With the pod's command, environment and user, and nothing of this process's. */
  async start(name: string, pod: IPodSpec, changes: Env = {}): Promise<RunningCli> {
    const { command = [], args = [], env = [] } = pod.containers[0]!;
    const mounts = await this.mount(name, pod);
    const local = (text: string): string => {
      const mount = mounts.find(({ from }) => text.startsWith(`${from}/`));
      if (mount) return mount.to + text.slice(mount.from.length);
      const service = /^http:\/\/([a-z-]+):8080$/.exec(text)?.[1];
      return service ? this.urlOf(service) : text;
    };
    const variables = env.map(({ name, value, valueFrom }) => {
      const reference = valueFrom?.secretKeyRef;
      return `${name}=${changes[name] ?? (reference ? this.secret(reference.name, reference.key) : local(value!))}`;
    });
    const path = `PATH=${join(this.dir, 'bin')}:/usr/bin:/bin`;
    const run = await startCli(
      args.map((arg) => (arg === '8080' ? String(this.ports.get(name)) : arg)),
      {
        command: ['/usr/bin/env', '-i', path, ...variables, ...command.map(local)],
        cwd: join(this.dir, 'app'),
        ...unprivileged(pod.securityContext!.runAsUser!),
      },
    );
    this.runs.push(run);
    return run;
  }

  logs(): string {
    return this.runs.map(({ output }) => output.stderr).join('');
  }

  private secret(name: string | undefined, key: string): string {
    const value = this.secrets[name ?? '']?.[key];
    if (value === undefined) throw new Error(`The Secret ${name} has no key ${key}.`);
    return value;
  }

  private async mount(name: string, pod: IPodSpec): Promise<{ from: string; to: string }[]> {
    const mounts = [{ from: '/app', to: join(this.dir, 'app') }];
    for (const volume of pod.volumes!.filter(({ projected }) => projected)) {
      const to = join(this.dir, 'volumes', name, volume.name);
      await mkdir(to, { recursive: true });
      for (const { secret } of volume.projected!.sources!) {
        for (const { key, path } of secret!.items!)
          await writeFile(join(to, path), this.secret(secret!.name, key));
      }
      const { mountPath } = pod.containers[0]!.volumeMounts!.find((each) => each.name === volume.name)!;
      mounts.push({ from: mountPath, to });
    }
    return mounts;
  }
}
