import { quote } from '#identity';
import { checkSplits, explain, type Explanation, lineItemFacts, readImpression } from '#splits';
import { print, printJson, warn } from '../../output.js';
import { chooseLineItem } from './choose-line-item.js';

export interface ExplainOptions {
  lineItem?: string;
  json?: boolean;
}

const OUTCOMES = { takes: 'takes it', passes: 'passes', maybe: 'may take it' };

function conclusionOf({ split, steps, filtered_out }: Explanation): string {
  if (filtered_out.length > 0) return "No split sees the impression: the line item's targeting keeps it out.";
  const maybe = steps.filter(({ outcome }) => outcome === 'maybe').map(({ name }) => quote(name));
  const unless = maybe.length > 0 ? `, unless ${maybe.join(' or ')} does` : '';
  return `${split === null ? 'No split' : quote(split)} takes the impression${unless}.`;
}

export async function explainCommand(path: string, facts: string[], options: ExplainOptions): Promise<void> {
  const impression = readImpression(facts);
  const { lineItem, splits } = await chooseLineItem(path, options.lineItem);
  for (const { severity, message } of checkSplits(splits, lineItem))
    if (severity === 'error') warn(`warning: ${message}`);
  const explanation = explain(splits, lineItemFacts(lineItem), impression);
  if (options.json) return printJson(explanation);
  print(conclusionOf(explanation));
  for (const reason of explanation.filtered_out) print(`  ${reason}`);
  explanation.steps.forEach(({ name, outcome, reasons }, index) => {
    print([`${index + 1}. ${quote(name)} ${OUTCOMES[outcome]}`, ...reasons].join('\n     '));
  });
}
