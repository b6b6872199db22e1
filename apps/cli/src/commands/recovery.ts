import { Option, type Command } from 'commander';

export function registerRecoveryCommands(program: Command): void {
  program
    .command('recover')
    .description("set things right after a restore of Postgres or a loss of Kafka's data")
    .option('--yes', 'do not ask first')
    .option('--dry-run', 'only show what the services have noticed')
    .option('--json', 'print JSON')
    .addOption(
      new Option('--sent-again', 'say that all that a restore had lost has been sent again').conflicts([
        'dryRun',
        'json',
      ]),
    )
    .action(async (options: { yes?: boolean; dryRun?: boolean; json?: boolean; sentAgain?: boolean }) => {
      const { recover, noteSentAgain } = await import('./recovery/recover.js');
      await (options.sentAgain ? noteSentAgain : recover)(options);
    });

  program
    .command('topics')
    .description('list the Kafka topics with the settings that they are created with')
    .option('--json', 'print JSON')
    .action(async (options: { json?: boolean }) =>
      (await import('./recovery/topics.js')).listTopics(options),
    );
}
