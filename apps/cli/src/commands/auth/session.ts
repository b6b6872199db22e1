import type { Command } from 'commander';
import type { SessionStatus } from '#contracts';
import { connect } from '../../api.js';
import { EXIT, print, printJson } from '../../output.js';

function describe(status: SessionStatus): string {
  const how = status.method === 'key' ? `the key ${status.key_name}` : 'a password';
  if (status.state === 'active')
    return `Logged in to Xandr as ${status.username} with ${how} since ${status.logged_in_at}.`;
  if (status.state === 'none') return `Not logged in to Xandr; the next call logs in with ${how}.`;
  return `Not logged in to Xandr: ${status.detail}.\nThe next login may go at ${status.next_login_at}.`;
}

export function registerSession(program: Command): void {
  program
    .command('session')
    .description('show the session with Xandr, or why there is none')
    .option('--login', 'log in now, without waiting out the pause after a failure')
    .option('--json', 'print JSON')
    .action(async (options: { login?: boolean; json?: boolean }) => {
      const api = await connect();
      const status = await api.call<SessionStatus>(options.login ? 'POST' : 'GET', '/v1/auth/session');
      if (options.json) printJson(status);
      else print(describe(status));
      if (status.detail !== null) process.exitCode = EXIT.failed;
    });
}
