import { Command, InvalidArgumentError } from 'commander';
import { runFaults, type RunOptions } from './run.js';

function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError('Give a whole number.');
  return Number(text);
}

const options = new Command('npm run faults --')
  .description('Runs Flightline under faults, and checks Xandr against an independent model.')
  .option('--seed <number>', 'seeds the events, the manifests and the order of faults', wholeNumber, 1)
  .option('--faults <number>', 'the least number of faults', wholeNumber, 200)
  .option('--events <number>', 'the least number of events', wholeNumber, 1_000_000)
  .parse()
  .opts<RunOptions>();

const seconds = (): number => Math.round(process.uptime());
const report = await runFaults(options, (line) =>
  console.error(`${String(seconds()).padStart(4)} s  ${line}`),
);
const passed = report.problems.length === 0;
// Exits outright: clients of the stopped broker may still be waiting to reconnect.
process.stdout.write(`${JSON.stringify({ passed, seconds: seconds(), ...report }, null, 2)}\n`, () =>
  process.exit(passed ? 0 : 1),
);
