import type { Command } from 'commander';

export function registerAudienceCommands(program: Command): void {
  program
    .command('send')
    .description('send events')
    .argument('<file>', 'JSON lines, or - for standard input')
    .option('--json', 'print the result as JSON')
    .action(async (file: string, options: { json?: boolean }) =>
      (await import('./audiences/send.js')).send(file, options),
    );
}
