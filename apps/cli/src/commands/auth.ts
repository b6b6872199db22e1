import type { Command } from 'commander';
import { registerSession } from './auth/session.js';

export function registerAuthCommands(program: Command): void {
  registerSession(program);
}
