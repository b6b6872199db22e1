import type { Command } from 'commander';

export function registerSplitsCommands(_program: Command): void {}
