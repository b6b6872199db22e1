import type { Command } from 'commander';
import type { CreatedToken, TokenInfo } from '#contracts';
import { connect } from '../../api.js';
import { formatTable, print, printJson, warn } from '../../output.js';

const PATH = '/v1/auth/tokens';

async function create(
  name: string,
  options: { scope: string[]; expiresIn?: string; json?: boolean },
): Promise<void> {
  const json = { name, scopes: options.scope, expires_in: options.expiresIn };
  const created = await (await connect()).call<CreatedToken>('POST', PATH, { json });
  if (options.json) return printJson(created);
  warn(`Token ${created.id} expires at ${created.expires_at}. It is shown only this once.`);
  print(created.token);
}

async function list(options: { json?: boolean }): Promise<void> {
  const reply = await (await connect()).call<{ tokens: TokenInfo[] }>('GET', PATH);
  if (options.json) return printJson(reply);
  const rows = reply.tokens.map((each) => [
    each.id,
    each.name,
    each.scopes.join(','),
    each.state,
    each.expires_at,
  ]);
  print(formatTable(['ID', 'NAME', 'SCOPES', 'STATE', 'EXPIRES'], rows));
}

async function revoke(id: string, options: { json?: boolean }): Promise<void> {
  const token = await (await connect()).call<TokenInfo>('DELETE', `${PATH}/${encodeURIComponent(id)}`);
  if (options.json) printJson(token);
  else print(`Revoked ${token.name} (${token.id}). Every service refuses it within 5 seconds.`);
}

function addScopes(list: string, earlier: string[] = []): string[] {
  return [...earlier, ...list.split(',').map((scope) => scope.trim())];
}

export function registerTokens(tokens: Command): void {
  tokens
    .command('create <name>')
    .description('create a token and print it')
    .requiredOption('--scope <scopes>', 'events, read, campaigns or admin; several with commas', addScopes)
    .option('--expires-in <duration>', 'such as 12h or 365d (default: 90d)')
    .option('--json', 'print JSON')
    .action(create);
  tokens
    .command('list', { isDefault: true })
    .description('list the tokens')
    .option('--json', 'print JSON')
    .action(list);
  tokens.command('revoke <id>').description('revoke a token').option('--json', 'print JSON').action(revoke);
}
