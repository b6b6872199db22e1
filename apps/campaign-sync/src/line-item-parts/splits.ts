import {
  type LineItemSplitsPlan,
  SPLITS_BATCH_SIZE,
  type SplitsDesired,
  splitsDesired,
  type SplitsPlanReply,
} from '#contracts';
import type { LineItemManifest } from '#manifests';
import { lineItemFacts, splitReferences } from '#splits';
import type { XandrObject } from '../fields/fields.js';
import { lineItems, targetingKeys, targetingValues } from '../observing/listing.js';
import type { Desired, Lookup, World } from '../observing/world.js';
import { findObject } from '../planning/advertiser-objects.js';
import { PlanError } from '../planning/plan-error.js';
import type { Handoff, Step } from '../planning/step.js';
import { definitionsOf, segmentLookups, waitingForSegments } from './audience-segments.js';

type LineItem = Desired<LineItemManifest>;

export interface SplitsPlan {
  steps: Step[];
  notes: string[];
  warnings: string[];
}

const NOTHING: SplitsPlan = { steps: [], notes: [], warnings: [] };

/** splits-manager's plans for every line item that declares splits, by identity. */
function managerPlans(world: World): Lookup<Map<string, LineItemSplitsPlan | undefined>> {
  return {
    key: 'splits plans',
    async read({ peers }) {
      const asking = world
        .ofKind('LineItem')
        .filter(({ manifest }) => manifest.splits && world.seenIfAny(lineItems(manifest.advertiser_id)));
      const plans: LineItemSplitsPlan[] = [];
      for (let start = 0; start < asking.length; start += SPLITS_BATCH_SIZE) {
        const line_items = asking.slice(start, start + SPLITS_BATCH_SIZE).map((each) => {
          const current = findObject(each, world);
          const line_item = lineItemFacts({ ...current, ...each.manifest });
          return { line_item_id: current?.id ?? null, splits: each.manifest.splits, line_item };
        });
        plans.push(
          ...(
            await peers.call<SplitsPlanReply>('splits-manager', 'POST', '/v1/splits/plan', {
              json: { line_items },
            })
          ).plans,
        );
      }
      return new Map(asking.map(({ identity }, index) => [identity, plans[index]]));
    },
  };
}

export function splitsLookups({ identity, manifest }: LineItem, world: World): Lookup<unknown>[] {
  if (!manifest.splits) return [];
  const { audiences, keys } = splitReferences(manifest.splits);
  const lookups = segmentLookups(audiences, world);
  if (world.purpose === 'apply' || !world.hasObserved(lineItems(manifest.advertiser_id))) return lookups;
  if (!world.seenIfAny(managerPlans(world))?.get(identity)?.missing.length)
    return [...lookups, managerPlans(world)];
  const heldKeys = keys.flatMap(({ name }) => world.seenIfAny(targetingKeys)?.named(name) ?? []);
  return [...lookups, targetingKeys, ...heldKeys.map(({ id }) => targetingValues(id))];
}

/** What splits-manager cannot find yet must come with the same apply. */
function refuseUnknownKeys(keys: { name: string; values: string[] }[], world: World): void {
  for (const { name, values } of keys) {
    const declared = world
      .ofKind('TargetingKey')
      .find(({ manifest }) => manifest.name.toLowerCase() === name.toLowerCase());
    const held = world.seen(targetingKeys).named(name);
    if (!declared && !held)
      throw new PlanError(`A split names the targeting key "${name}". Add a TargetingKey manifest for it.`);
    const coming = new Set(declared?.manifest.values?.map((value) => value.name.toLowerCase()));
    const unknown = values.find(
      (value) =>
        !coming.has(value.toLowerCase()) && !(held && world.seen(targetingValues(held.id)).named(value)),
    );
    if (unknown)
      throw new PlanError(
        `A split names "${unknown}", which is no value of "${name}". Add it to that key's values.`,
      );
  }
}

function request({ manifest }: LineItem, current: XandrObject | undefined): Handoff<SplitsDesired> {
  return {
    type: 'handoff',
    to: 'splits-manager',
    topic: splitsDesired,
    answered: true,
    message: ({ id, version, requestedBy }) => ({
      id,
      version,
      advertiser_id: manifest.advertiser_id,
      line_item_id: Number(current?.id),
      line_item_code: manifest.code ?? null,
      requested_by: requestedBy,
      splits: JSON.stringify(manifest.splits),
      line_item: JSON.stringify(lineItemFacts({ ...current, ...manifest })),
    }),
  };
}

export function planSplits(lineItem: LineItem, current: XandrObject | undefined, world: World): SplitsPlan {
  const { splits } = lineItem.manifest;
  if (!splits || lineItem.handoff?.confirmed) return NOTHING;
  const { audiences, keys } = splitReferences(splits);
  const step: Step = {
    key: 'splits',
    phase: 'splits',
    subject: 'Splits',
    action: current ? 'update' : 'create',
    changes: [],
    effect: request(lineItem, current),
    needs: definitionsOf(
      audiences,
      keys.map(({ name }) => name),
      world,
    ),
    waitingFor: waitingForSegments(audiences, world),
  };
  if (world.purpose === 'apply') return { ...NOTHING, steps: [step] };

  const plan = world.seen(managerPlans(world)).get(lineItem.identity);
  if (!plan) throw new Error('splits-manager returned fewer plans than it was asked for');
  if (plan.errors.length > 0) throw new PlanError(plan.errors.join('\n'));
  if (plan.missing.length > 0) refuseUnknownKeys(keys, world);
  const steps =
    plan.action === 'none'
      ? []
      : [{ ...step, changes: plan.changes, action: plan.action === 'delete' ? plan.action : step.action }];
  return { steps, notes: plan.notes, warnings: plan.warnings };
}
