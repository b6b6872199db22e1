import { type LineItemFacts, lineItemFacts } from '../line-item.js';
import { checkReach } from '../reach/never-serves.js';
import { isDefault, type Split } from '../schema.js';
import { checkAllocations } from './allocations.js';
import { checkConditions } from './conditions.js';
import { checkCreatives } from './creatives.js';
import { checkDefault, checkDefaultIsLast } from './default-split.js';
import { Findings, type SplitFinding } from './finding.js';
import { checkPrice } from './prices.js';
import { checkCount, checkCustomModels, checkIdentities, checkOrders, MAX_SPLITS } from './whole-set.js';

/** Every fault of a line item's splits that can be seen without calling Xandr. An empty list, which deletes, has none. */
export function checkSplits(splits: Split[], lineItem: LineItemFacts | object): SplitFinding[] {
  if (splits.length === 0) return [];
  const facts = lineItemFacts(lineItem);
  const findings = new Findings();
  checkCount(splits, findings);
  checkIdentities(splits, findings);
  checkOrders(splits, findings);
  checkAllocations(splits, findings);
  checkDefaultIsLast(splits, findings);
  checkCustomModels(facts, findings);
  splits.forEach((split, index) => {
    const report = findings.about(split, index);
    if (isDefault(split)) checkDefault(split, report);
    else checkConditions(split, facts, report);
    checkPrice(split, facts, report);
    checkCreatives(split, facts, report);
  });
  // It compares every pair, so it waits until the list is of a size that Xandr takes.
  if (splits.length <= MAX_SPLITS) checkReach(splits, facts, findings);
  return findings.all;
}
