import { Option, type Command } from 'commander';
import type { EncodeFlags } from './files/encode.js';
import { byteSize, positiveInteger, withReadFlags, type ReadFlags } from './files/flags.js';
import type { ImportFlags } from './files/import.js';

const FILE = 'CSV, TSV, .xlsx, a list of IDs, JSON lines or BSS, gzipped or not; - for standard input';

export function registerFileCommands(program: Command): void {
  withReadFlags(
    program
      .command('encode')
      .description('Write any audience file as a BSS file; needs no server')
      .argument('<file>', FILE)
      .requiredOption(
        '-o, --output <file>',
        'the file to write; legacy text is gzipped if the name ends in .gz',
      )
      .addOption(
        new Option('--format <format>', 'the format to write').choices(['avro', 'legacy']).default('avro'),
      )
      .option('--segment <id>', 'the segment for rows that name none', positiveInteger)
      .option('--segment-code <code>', 'the same, by its code')
      .option('--output-separators <five>', 'for legacy output, when they differ from --legacy-separators')
      .option('--output-fields <names>', 'for legacy output, when they differ from --legacy-fields')
      .option(
        '--max-size <bytes>',
        "split into numbered parts at this size, such as 300MB (default: Xandr's limit, 500MB)",
        byteSize,
      )
      .option('--json', 'print the result as JSON'),
  ).action(async (file: string, flags: EncodeFlags) =>
    (await import('./files/encode.js')).encode(file, flags),
  );

  withReadFlags(
    program
      .command('inspect')
      .description("Print a BSS file as JSON lines, in Avro's JSON form")
      .argument('<file>', FILE),
  ).action(async (file: string, flags: ReadFlags) =>
    (await import('./files/inspect.js')).inspect(file, flags),
  );

  withReadFlags(
    program
      .command('import')
      .description("Add a file's users to an audience, remove them, or make the audience equal to the file")
      .argument('<file>', FILE)
      .requiredOption('--audience <key>', 'the audience')
      .addOption(new Option('--remove', 'remove the users instead of adding them').conflicts('replace'))
      .option('--replace', 'the file is a full snapshot: also remove the members that it leaves out')
      .option('--dry-run', 'give the counts and change nothing')
      .option('--force', 'take a snapshot that is empty, has many rejected rows, or removes more than half')
      .option('--as-of <time>', 'when the file was true; a later event is not undone (default: now)')
      .option(
        '--segment <id-or-code>',
        "of a file that names several segments, the one to take; '*' takes all",
      )
      .option('--json', 'print the counts as JSON'),
  ).action(async (file: string, flags: ImportFlags) =>
    (await import('./files/import.js')).importFile(file, flags),
  );
}
