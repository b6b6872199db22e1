import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { ROOT } from '../support/index.js';

export const MONITORING = join(ROOT, 'deploy/monitoring');

export interface Rule {
  alert: string;
  expr: string;
  annotations: { runbook: string };
}

export function readMonitoring<T>(file: string): T {
  return parse(readFileSync(join(MONITORING, file), 'utf8')) as T;
}

export function alertRules(): Rule[] {
  return readMonitoring<{ groups: { rules: Rule[] }[] }>('alerts.yaml').groups.flatMap(({ rules }) => rules);
}

/** With Grafana's variables filled in. */
export function dashboardQueries(): string[] {
  const { panels } = readMonitoring<{ panels: { targets?: { expr: string }[] }[] }>('dashboard.json');
  return panels
    .flatMap(({ targets = [] }) => targets)
    .map(({ expr }) => expr.replaceAll('$__rate_interval', '1m').replaceAll('$namespace', '.*'));
}
