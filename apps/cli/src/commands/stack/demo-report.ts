import type { SandboxClient } from '#apps/xandr-sandbox';
import { print } from '../../output.js';

const USERS_SHOWN = 8;

function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? '' : 's'}`;
}

export async function showAudiences(sandbox: SandboxClient): Promise<void> {
  print(`\nAfter ${count((await sandbox.jobs()).length, 'BSS upload')}, the Xandr sandbox holds:`);
  for (const { id, code } of await sandbox.segments()) {
    const users = await sandbox.members(id);
    print(`\n${code} (segment ${id}): ${count(users.length, 'user')}`);
    for (const user of users.slice(0, USERS_SHOWN)) print(`  ${user}`);
    if (users.length > USERS_SHOWN) print(`  and ${users.length - USERS_SHOWN} more`);
  }
}
