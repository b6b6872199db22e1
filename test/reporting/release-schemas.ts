// `node scripts/run.mjs test/reporting/release-schemas.js` records each topic's present schema as released.
import { appendFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { allTopics } from '#contracts';
import { breaksOf, formIn, ledgerOf, releasedForms } from './released-schemas.js';

for (const topic of allTopics()) {
  const breaks = breaksOf(topic);
  const present = formIn(topic.schema);
  if (breaks.length > 0) {
    console.error(breaks.join('\n'));
    process.exitCode = 1;
  } else if (!releasedForms(topic).some((form) => isDeepStrictEqual(form, present))) {
    appendFileSync(ledgerOf(topic), `${JSON.stringify(present)}\n`);
    console.log(`recorded ${topic.name}`);
  }
}
