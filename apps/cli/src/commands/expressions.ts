import type { Command } from 'commander';

export function registerExpressionCommands(_program: Command): void {}
