import type { InventoryListManifest } from '#manifests';
import { describeRequest } from '../fields/describe.js';
import type { XandrObject } from '../fields/fields.js';
import { patchFor } from '../fields/patch.js';
import { findList } from '../inventory-lists/find.js';
import { itemSteps, spellingsOf } from '../inventory-lists/items.js';
import { userLookups, usersOf } from '../inventory-lists/users.js';
import { Collection } from '../observing/collection.js';
import { inventoryItems, inventoryLists } from '../observing/listing.js';
import type { Desired, World } from '../observing/world.js';
import { checkCreation, refuseIfFixed } from '../planning/coded-objects.js';
import { declaredFields } from '../planning/declared-fields.js';
import { deleteIfUnused } from '../planning/in-use.js';
import { KNOWN_LATER, type Step } from '../planning/step.js';
import { createStep, updateSteps } from '../planning/writes.js';
import type { Kind } from './kind.js';

type List = Desired<InventoryListManifest>;

const place = {
  key: 'list',
  phase: 'definitions',
  subject: 'InventoryList',
  listing: inventoryLists,
} as const;

function listSteps({ manifest }: List, current: XandrObject | undefined): Step[] {
  const declared = declaredFields(manifest, ['items']);
  if (!current) {
    checkCreation(manifest, []);
    const step = createStep({ ...place, key: 'create' }, declared);
    return [{ ...step, effect: { ...step.effect, parts: (id) => [inventoryItems(id)] } }];
  }
  const body = patchFor('InventoryList', declared, current);
  const changes = describeRequest('InventoryList', body, current);
  refuseIfFixed(changes, ['inventory_list_type']);
  return updateSteps(place, current.id, body, changes);
}

/** Looking up never throws: the plan says what is wrong. */
function findIfAny(list: List, world: World): XandrObject | undefined {
  try {
    return findList(list, world);
  } catch {
    return undefined;
  }
}

export const inventoryList: Kind<InventoryListManifest> = {
  lookups(list, world) {
    const { items } = list.manifest;
    if (!world.seenIfAny(inventoryLists)) return [inventoryLists];
    const current = findIfAny(list, world);
    if (list.deleting && current) return userLookups(current, world);
    if (!items) return [];
    const held = current && world.seenIfAny(inventoryItems(current.id));
    if (current && !held) return [inventoryItems(current.id)];
    const unmatched = items.map(({ url }) => url).filter((url) => !held?.named(url));
    return [spellingsOf(list.identity, unmatched)];
  },

  plan(list, world) {
    const current = findList(list, world);
    const steps = listSteps(list, current);
    const { items } = list.manifest;
    if (items) {
      const listing = inventoryItems(current?.id ?? KNOWN_LATER);
      const held = current ? world.seen(listing) : new Collection(listing.nameField, []);
      steps.push(...itemSteps(items, world.seen(spellingsOf(list.identity, [])), listing, held));
    }
    return { exists: current !== undefined, xandrId: current?.id, steps };
  },

  planDeletion(list, world) {
    const current = findList(list, world);
    if (!current) return { exists: false, steps: [] };
    const use = { lineItemIds: usersOf(current, world), harm: 'would serve where it keeps them out' };
    return { ...deleteIfUnused(place, current, use, world), notes: ['Its items go with it, for good.'] };
  },
};
