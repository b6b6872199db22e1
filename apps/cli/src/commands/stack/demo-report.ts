import type { SandboxClient } from '#apps/xandr-sandbox';
import { print } from '../../output.js';

const USERS_SHOWN = 8;

interface LineItem {
  id: number;
  code: string;
  state: string;
}

interface Split {
  line_item_id: number;
  name: string;
  order: number;
  allocation_percent: number;
}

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

export async function showLineItems(sandbox: SandboxClient): Promise<void> {
  const splits = await sandbox.objects<Split>('split');
  for (const { id, code, state } of await sandbox.objects<LineItem>('line-item')) {
    const own = splits.filter((split) => split.line_item_id === id).sort((a, b) => a.order - b.order);
    print(`\n${code} (line item ${id}): ${state}, ${count(own.length, 'split')}`);
    for (const { name, allocation_percent } of own) print(`  ${allocation_percent}% ${name}`);
  }
}
