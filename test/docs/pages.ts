import { globSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseEnv } from 'node:util';
import { ROOT } from '../support/index.js';

export const PAGES = globSync(['*.md', '{docs,examples,deploy}/**/*.md'], { cwd: ROOT });

export interface Block {
  language: string;
  text: string;
  /** From a comment such as `<!-- not run: it needs a cluster -->` just above the block. */
  note: string;
  /** The nearest one above the block. */
  heading: string;
}

export function textOf(path: string): string {
  return readFileSync(join(ROOT, path), 'utf8');
}

export function proseOf(path: string): string {
  return textOf(path).replace(/^```[^]*?^```/gm, '');
}

export function blocksOf(page: string): Block[] {
  const parts = textOf(page).matchAll(/^#+ (.*)|(?:^<!-- (.*) -->\n+)?^```(\w*)\n([^]*?)^```$/gm);
  const blocks: Block[] = [];
  let heading = '';
  for (const [, title, note = '', language = '', text = ''] of parts) {
    if (title) heading = title;
    else blocks.push({ note, language, text, heading });
  }
  return blocks;
}

/** The variables that the `ini` block under this heading sets. */
export function settingsUnder(page: string, heading: string): NodeJS.Dict<string> {
  return parseEnv(
    blocksOf(page).find((block) => block.heading === heading && block.language === 'ini')!.text,
  );
}
