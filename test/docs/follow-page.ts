// Follows a page as its reader would. Each `sh` block is run, and a `text` block shows lines that the last command
// before it prints, with … for what varies. A comment above a block can say `not run: REASON`, `file: NAME`, or
// `fails` where its last command is to exit with 1.
import { appendFile, cp, mkdir, readFile, symlink } from 'node:fs/promises';
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { freePort } from '#local-stack';
import type { RunningCli } from '../support/cli.js';
import {
  createWorkspace,
  type Env,
  eventually,
  ROOT,
  runCli,
  startCli,
  type Workspace,
} from '../support/index.js';
import { type Block, blocksOf } from './pages.js';

const BASH = ['bash', '-e', '-o', 'pipefail', '-c'];
const STARTS_THE_STACK = /^(bin\/)?flightline up\b/;
/** These may be repeated until the work before them has been done. */
const ONLY_LOOKS = /^(bin\/)?flightline (status|trace|drift|deliveries|spend|campaigns|sources runs)\b/;
const ASKS_FIRST = /^((?:bin\/)?flightline (?:apply|delete))(?!.* --(?:yes|plan))/;
const NAMES_A_COMMAND = /^Command ([\w-]+) of .* waits for approval/m;

/** For a page that leaves something to its reader. */
export interface Circumstances {
  env?: Env;
  /** What the reader writes in place of the page's examples, such as a host's name. */
  own?: Record<string, string>;
  /** The headings of the sections that this reader passes over. */
  skip?: string[];
  /** Does what the page asks with a block in any other language, in the reader's folder. */
  byHand?: (block: Block, dir: string) => Promise<void>;
}

export interface Typed {
  command: string;
  output: string;
}

function commandsOf(script: string): string[] {
  return script.split(/(?<!\\)\n(?=[^\s#])/).filter((command) => command.trim() !== '');
}

/** Times and job IDs differ in every run, so a word that ends in … stands for any word. */
function shows(output: string, shown: string): boolean {
  const patterns = shown
    .split('\n')
    .filter((line) => line.trim() !== '')
    .map((line) =>
      line
        .trim()
        .split(/\s+/)
        .map((word) => (word.includes('…') ? '.*' : RegExp.escape(word)))
        .join('\\s+'),
    );
  return new RegExp(patterns.map((pattern) => `^\\s*${pattern}\\s*$`).join('[^]*'), 'm').test(output);
}

class Reader {
  readonly typed: Typed[] = [];
  private stack?: RunningCli;
  private env: Env;

  constructor(
    private readonly workspace: Workspace,
    private readonly port: number,
    private readonly circumstances: Circumstances,
  ) {
    this.env = {
      ...workspace.env,
      FLIGHTLINE_TOPIC_PARTITIONS: '1',
      XDG_STATE_HOME: join(workspace.dir, 'state'),
      PATH: [join(ROOT, 'bin'), process.env.PATH].join(':'),
      ...circumstances.env,
    };
  }

  async follow(block: Block): Promise<void> {
    const { own = {}, skip = [], byHand } = this.circumstances;
    const { language, note, heading } = block;
    if (note.startsWith('not run: ') || skip.includes(heading)) return;
    const swaps = Object.entries({ ...(language === 'sh' && { '/tmp/': `${this.workspace.dir}/` }), ...own });
    const text = swaps.reduce((all, swap) => all.replaceAll(...swap), block.text);
    if (note.startsWith('file: ')) return this.write(note.slice('file: '.length), text);
    if (language === 'text') return this.expectOutput(text);
    if (language !== 'sh') return byHand?.({ ...block, text }, this.workspace.dir);
    const commands = commandsOf(text);
    for (const [at, command] of commands.entries()) {
      if (STARTS_THE_STACK.test(command)) await this.startStack();
      else await this.run(command, note === 'fails' && at === commands.length - 1 ? 1 : 0);
    }
  }

  async stop(): Promise<void> {
    this.stack?.child.kill();
    await this.stack?.exited;
  }

  private async write(name: string, text: string): Promise<void> {
    const path = join(this.workspace.dir, name);
    await mkdir(dirname(path), { recursive: true });
    await appendFile(path, existsSync(path) ? `---\n${text}` : text);
  }

  private async startStack(): Promise<void> {
    const options = { cwd: this.workspace.dir, env: this.env, command: [join(ROOT, 'bin/flightline')] };
    const { output, child } = (this.stack = await startCli(['up', '--port', String(this.port)], options));
    await eventually(() => output.stdout.includes('is ready') || child.exitCode !== null, {
      timeoutMs: 240_000,
    });
    if (child.exitCode !== null) throw new Error(`flightline up failed:\n${output.stderr}`);
    this.env.SANDBOX = /sandbox is up at (\S+)/.exec(output.stderr)?.[1];
  }

  private async run(command: string, expectedCode = 0): Promise<void> {
    const { dir } = this.workspace;
    const typed = command
      .replaceAll('127.0.0.1:8080', `127.0.0.1:${this.port}`)
      .replace(ASKS_FIRST, '$1 --yes')
      .replace(/\bcurl /, 'curl --silent --show-error --fail-with-body --noproxy 127.0.0.1 --proto =http ');
    const exported = join(dir, 'exported');
    const { code, stdout, stderr } = await runCli([`${typed}\nenv -0 > "$0"`, exported], {
      command: BASH,
      cwd: dir,
      env: this.env,
    });
    if (code !== expectedCode) throw new Error(`${command}\nended with ${code}:\n${stdout}${stderr}`);
    const variables = (await readFile(exported, 'utf8')).split('\0').filter(Boolean);
    this.env = Object.fromEntries(variables.map((each) => each.split(/=(.*)/s, 2) as [string, string]));
    this.env.COMMAND_ID = NAMES_A_COMMAND.exec(stdout)?.[1] ?? this.env.COMMAND_ID;
    this.typed.push({ command, output: stderr + stdout });
  }

  private async expectOutput(shown: string): Promise<void> {
    const { command } = this.typed.at(-1)!;
    await eventually(
      async () => {
        const { output } = this.typed.at(-1)!;
        if (shows(output, shown)) return;
        if (ONLY_LOOKS.test(command)) await this.run(command);
        throw new Error(`${command}\nprinted\n${output}\nand the page shows\n${shown}`);
      },
      ONLY_LOOKS.test(command) ? {} : { timeoutMs: 0 },
    );
  }
}

/** In a folder that stands for a checkout, on the test run's Kafka and Postgres. */
export async function followPage(page: string, circumstances: Circumstances = {}): Promise<Typed[]> {
  const workspace = await createWorkspace();
  const reader = new Reader(workspace, await freePort(), circumstances);
  try {
    await symlink(join(ROOT, 'bin'), join(workspace.dir, 'bin'));
    await cp(join(ROOT, 'examples'), join(workspace.dir, 'examples'), { recursive: true });
    for (const block of blocksOf(page)) await reader.follow(block);
    return reader.typed;
  } finally {
    await reader.stop();
    await workspace.stop();
  }
}
