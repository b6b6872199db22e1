import { expect, test } from '@jest/globals';
import { followPage } from './follow-page.js';

test("the README's commands deliver an audience", async () => {
  const typed = await followPage('README.md');
  expect(typed.at(-1).output).toMatch(/^newsletter +4 +0 /m);
}, 300_000);
