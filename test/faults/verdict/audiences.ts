import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { SandboxClient } from '#apps/xandr-sandbox';
import type { Holdings } from '../model/audience-model.js';

interface Difference {
  audience: string;
  what: string;
  users: string[];
}

async function differencesIn(
  sandbox: SandboxClient,
  audience: string,
  wanted: Map<string, number>,
): Promise<Difference[]> {
  const missing = new Set(wanted.keys());
  const [unwanted, wrongValue]: [string[], string[]] = [[], []];
  for await (const { user, value } of sandbox.memberships(audience)) {
    if (!missing.delete(user)) unwanted.push(user);
    else if (value !== wanted.get(user)) wrongValue.push(user);
  }
  return [
    { audience, what: 'are missing', users: [...missing] },
    { audience, what: 'should not be there', users: unwanted },
    { audience, what: 'have the wrong value', users: wrongValue },
  ].filter(({ users }) => users.length > 0);
}

/** Sums them up, and lists every user in `differences.json` in the folder. */
export async function audienceDifferences(
  sandbox: SandboxClient,
  holdings: Holdings,
  dir: string,
): Promise<string[]> {
  const segments = await sandbox.segments();
  const differences: Difference[] = [];
  for (const audience of new Set([...holdings.keys(), ...segments.flatMap(({ code }) => code ?? [])])) {
    differences.push(
      ...(await differencesIn(sandbox, audience, holdings.get(audience) ?? new Map<string, number>())),
    );
  }
  await writeFile(join(dir, 'differences.json'), JSON.stringify(differences, null, 1));
  return [
    ...segments.filter(({ code }) => code === null).map(({ id }) => `segment ${id} has no code`),
    ...differences.map(
      ({ audience, what, users }) =>
        `${audience}: ${users.length} users ${what}, such as ${users.slice(0, 3).join(', ')}`,
    ),
  ];
}
