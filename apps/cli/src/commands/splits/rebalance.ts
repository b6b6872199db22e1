import { writeFile } from 'node:fs/promises';
import { quote } from '#identity';
import { describeShares, lineItemFacts, rebalance } from '#splits';
import { printJson, warn } from '../../output.js';
import { chooseLineItem } from './choose-line-item.js';
import { withAllocations } from './edit-allocations.js';

export interface RebalanceOptions {
  lineItem?: string;
  write?: boolean;
  json?: boolean;
}

export async function rebalanceCommand(
  path: string,
  name: string,
  percent: string,
  options: RebalanceOptions,
): Promise<void> {
  if (!/^\d+(?:\.\d+)?%?$/.test(percent))
    throw new Error(`${quote(percent)} is not a share; give a number from 0 to 100`);
  if (options.write && path === '-') throw new Error('--write needs a file, not standard input');
  const chosen = await chooseLineItem(path, options.lineItem);
  const shares = rebalance(chosen.splits, name, parseFloat(percent));
  const manifest = withAllocations(chosen, shares);
  const splits = chosen.splits.map((split, index) => ({
    name: split.name,
    allocation_percent: shares[index],
  }));
  if (options.write) await writeFile(chosen.file.name, manifest);
  if (options.json) return printJson({ file: chosen.file.name, splits, manifest });
  for (const line of describeShares(splits, lineItemFacts(chosen.lineItem))) warn(line);
  // Not through `print`, which would change the file's line ends.
  if (!options.write) process.stdout.write(manifest);
}
