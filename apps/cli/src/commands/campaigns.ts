import type { Command } from 'commander';

export function registerCampaignCommands(_program: Command): void {}
