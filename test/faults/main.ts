import { Command, InvalidArgumentError, Option } from 'commander';
import { runFaults } from './run.js';
import type { RunOptions } from './schedule.js';

function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError('Give a whole number.');
  return Number(text);
}

const options = new Command('npm run faults --')
  .description('Runs Flightline under faults, and checks Xandr against an independent model.')
  .option('--seed <number>', 'seeds the events, the manifests and the order of faults', wholeNumber, 1)
  .option('--faults <number>', 'the least number of faults', wholeNumber, 1000)
  .option('--events <number>', 'the least number of events', wholeNumber, 5_000_000)
  .addOption(
    new Option(
      '--short',
      'one round of the commoner faults, on one broker, with no S3 and no disaster',
    ).implies({
      faults: 1,
      events: 20_000,
    }),
  )
  .option('--only <pattern>', 'deals only the faults whose names match', (text) => new RegExp(text))
  .option('--chapters <numbers>', 'plays only these of the four chapters, such as 2,3', (text) =>
    text.split(',').map(wholeNumber),
  )
  .option(
    '--seconds <number>',
    'ends the faults after this long and gives a verdict; the run then fails',
    wholeNumber,
  )
  .parse()
  .opts<RunOptions>();

const seconds = (): number => Math.round(process.uptime());
const halted = new Promise<never>((_, reject) => {
  for (const signal of ['SIGINT', 'SIGTERM'])
    process.on(signal, () => reject(new Error(`It got ${signal}.`)));
});
// The suite's own Kafka clients meet the faults too, and the verdict does not rest on them.
process.on('unhandledRejection', (error) => console.error('The suite went on after:', error));
const report = await runFaults(
  options,
  (line) => console.error(`${String(seconds()).padStart(4)} s  ${line}`),
  halted,
);
const passed = report.problems.length === 0;
// Exits outright: clients of the stopped broker may still be waiting to reconnect.
process.stdout.write(`${JSON.stringify({ passed, seconds: seconds(), ...report }, null, 2)}\n`, () =>
  process.exit(passed ? 0 : 1),
);
