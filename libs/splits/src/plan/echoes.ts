import { fingerprintOf, formulaOf } from '../conditions/formula.js';
import { readConditions } from '../conditions/read.js';
import type { Split } from '../schema.js';
import type { XandrSplit } from './xandr-split.js';

/**
 * Conditions that Xandr sent back in other words than it was given, such as 233 for "US". Without this
 * record they would look changed for ever.
 */
export type Echoes = { sent: string; held: string }[];

export function conditionsFingerprint({ conditions }: Pick<Split, 'conditions'>): string {
  return fingerprintOf(formulaOf(readConditions(conditions)));
}

function fieldsOf({ conditions }: XandrSplit): string {
  return conditions
    .map(({ field }) => field)
    .sort()
    .join();
}

/** Takes the splits that were just written and Xandr's reply, and keeps the earlier echoes that still apply. */
export function echoesOf(sent: XandrSplit[], reply: XandrSplit[], earlier: Echoes): Echoes {
  const held = new Set(reply.map(conditionsFingerprint));
  const fresh = sent.flatMap((split) => {
    const echoed = reply.find(({ order }) => order === split.order);
    // A condition that Xandr dropped is a difference, not another wording.
    return echoed && fieldsOf(echoed) === fieldsOf(split)
      ? [{ sent: conditionsFingerprint(split), held: conditionsFingerprint(echoed) }]
      : [];
  });
  const all = [
    ...earlier.filter((echo) => held.has(echo.held)),
    ...fresh.filter((echo) => echo.sent !== echo.held),
  ];
  return [...new Map(all.map((echo) => [JSON.stringify(echo), echo])).values()];
}

export function sameConditions(wanted: Pick<Split, 'conditions'>, held: XandrSplit, echoes: Echoes): boolean {
  const [sent, found] = [conditionsFingerprint(wanted), conditionsFingerprint(held)];
  return sent === found || echoes.some((echo) => echo.sent === sent && echo.held === found);
}
