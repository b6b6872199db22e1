import type { Command } from 'commander';
import { registerKeys } from './auth/keys.js';
import { registerSession } from './auth/session.js';
import { registerTokens } from './auth/tokens.js';

export function registerAuthCommands(program: Command): void {
  registerSession(program);
  registerKeys(program.command('keys').description('manage the keys that log in to Xandr'));
  registerTokens(program.command('tokens').description("manage Flightline's own bearer tokens"));
}
