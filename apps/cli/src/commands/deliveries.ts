import type { Command } from 'commander';

export function registerDeliveryCommands(_program: Command): void {}
