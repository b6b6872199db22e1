import type { Command } from 'commander';
import type { ExplainOptions } from './splits/explain.js';
import type { RebalanceOptions } from './splits/rebalance.js';

const LINE_ITEM = ['--line-item <code>', 'its code, id or ADVERTISER/CODE, if several have splits'] as const;

export function registerSplitsCommands(program: Command): void {
  const splits = program.command('splits').description("Work on a line item's splits, offline");
  splits
    .command('explain')
    .description('Show which split takes an impression, and why each earlier one does not')
    .argument('<file>', 'a manifest file, a folder of them, or - for standard input')
    .argument('[field=value...]', 'the impression: country=US device_type=phone audience=vip key.fruit=apple')
    .option(...LINE_ITEM)
    .option('--json', 'print the explanation as JSON')
    .action(async (file: string, facts: string[], options: ExplainOptions) =>
      (await import('./splits/explain.js')).explainCommand(file, facts, options),
    );
  splits
    .command('rebalance')
    .description("Set one split's share, scale the others to exactly 100, and print the new manifest")
    .argument('<file>', 'a manifest file, a folder of them, or - for standard input')
    .argument('<split>', "the split's name")
    .argument('<percent>', 'its new share, from 0 to 100')
    .option(...LINE_ITEM)
    .option('--write', 'change the file instead of printing it')
    .option('--json', 'print the shares and the new manifest as JSON')
    .action(async (file: string, split: string, percent: string, options: RebalanceOptions) =>
      (await import('./splits/rebalance.js')).rebalanceCommand(file, split, percent, options),
    );
}
