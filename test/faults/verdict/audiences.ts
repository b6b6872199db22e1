import type { SandboxClient } from '#apps/xandr-sandbox';
import type { Holdings } from '../model/audience-model.js';

function summary(audience: string, what: string, users: string[]): string[] {
  return users.length > 0
    ? [`${audience}: ${users.length} users ${what}, such as ${users.slice(0, 3).join(', ')}`]
    : [];
}

async function differencesIn(
  sandbox: SandboxClient,
  audience: string,
  wanted: Map<string, number>,
): Promise<string[]> {
  const missing = new Set(wanted.keys());
  const [unwanted, wrongValue]: [string[], string[]] = [[], []];
  for await (const { user, value } of sandbox.memberships(audience)) {
    if (!missing.delete(user)) unwanted.push(user);
    else if (value !== wanted.get(user)) wrongValue.push(user);
  }
  return [
    ...summary(audience, 'are missing', [...missing]),
    ...summary(audience, 'should not be there', unwanted),
    ...summary(audience, 'have the wrong value', wrongValue),
  ];
}

export async function audienceDifferences(sandbox: SandboxClient, holdings: Holdings): Promise<string[]> {
  const segments = await sandbox.segments();
  const differences = segments
    .filter(({ code }) => code === null)
    .map(({ id }) => `segment ${id} has no code`);
  for (const audience of new Set([...holdings.keys(), ...segments.flatMap(({ code }) => code ?? [])])) {
    differences.push(
      ...(await differencesIn(sandbox, audience, holdings.get(audience) ?? new Map<string, number>())),
    );
  }
  return differences;
}
