import { expect, test } from '@jest/globals';
import { followPage } from './follow-page.js';

test.each([
  'first-audience',
  'connect-a-crm',
  'campaign',
  'go-live',
  'operate',
  'id-sync',
  'spend',
  'approvals',
  'console',
])(
  'the commands in the guide %s work as typed, and print what it shows',
  async (name) => expect(await followPage(`docs/guides/${name}.md`)).not.toEqual([]),
  600_000,
);
