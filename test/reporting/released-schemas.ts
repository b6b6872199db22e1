import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Topic } from '#contracts';
import { ROOT } from '../support/cli.js';
import { breakingChanges, withoutDocs } from './breaking-changes.js';

/** A file a topic, and in it a line for each form that its schema has been released in. */
export const RELEASED = join(ROOT, 'libs/contracts/released');

export function ledgerOf(topic: Topic): string {
  return join(RELEASED, `${topic.name}.jsonl`);
}

export function releasedForms(topic: Topic): unknown[] {
  const text = existsSync(ledgerOf(topic)) ? readFileSync(ledgerOf(topic), 'utf8') : '';
  return text.split('\n').filter(Boolean).map(withoutDocs);
}

export function formIn(schema: URL): unknown {
  return withoutDocs(readFileSync(schema, 'utf8'));
}

export function breaksOf(topic: Topic): string[] {
  return releasedForms(topic).flatMap((form) => breakingChanges(form, formIn(topic.schema), topic.name));
}
