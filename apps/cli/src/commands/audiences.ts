import type { Command } from 'commander';

export function registerAudienceCommands(_program: Command): void {}
