import { identityOf, type InsertionOrderManifest, type LineItemManifest } from '#manifests';
import { idOf } from '../fields/compare.js';
import { listOf, type XandrObject } from '../fields/fields.js';
import { insertionOrders, lineItems } from '../observing/listing.js';
import type { Desired, World } from '../observing/world.js';
import { findObject } from './advertiser-objects.js';

type Order = Desired<InsertionOrderManifest>;
type LineItem = Desired<LineItemManifest>;

export interface OrderLink {
  /** The code or id by which the line item names it. */
  name: string | number;
  current?: XandrObject;
  /** Set if the order is being planned as well. */
  desired?: Order;
}

export function orderIdsOf(lineItem: XandrObject | undefined): number[] {
  return listOf(lineItem?.insertion_orders).flatMap((order) => idOf(order) ?? []);
}

function desiredOrder(
  advertiser_id: number,
  names: { code?: string; id?: number },
  world: World,
): Order | undefined {
  return world.wanted(identityOf({ kind: 'InsertionOrder', advertiser_id, ...names })) as Order | undefined;
}

function linkTo(name: string | number, advertiserId: number, world: World): OrderLink {
  const byCode = typeof name === 'string' ? desiredOrder(advertiserId, { code: name }, world) : undefined;
  if (byCode) return { name, desired: byCode, current: findObject(byCode, world) };
  const held = world.seen(insertionOrders(advertiserId));
  const current = typeof name === 'string' ? held.named(name) : held.withId(name);
  if (!current) return { name };
  const coded = typeof current.code === 'string' && desiredOrder(advertiserId, { code: current.code }, world);
  return { name, current, desired: coded || desiredOrder(advertiserId, { id: current.id }, world) };
}

/** The orders that a line item is to have. */
export function wantedOrders(lineItem: LineItem, world: World): OrderLink[] {
  const names = lineItem.manifest.insertion_orders ?? orderIdsOf(findObject(lineItem, world));
  return names.map((name) => linkTo(name, lineItem.manifest.advertiser_id, world));
}

function lineItemsByOrder(
  advertiserId: number,
  world: World,
): Map<string | undefined, { lineItem: LineItem }[]> {
  const planned = world.ofKind('LineItem').filter(({ manifest }) => manifest.advertiser_id === advertiserId);
  const memberships = planned.flatMap((lineItem) => {
    const held = orderIdsOf(findObject(lineItem, world)).map((id) => linkTo(id, advertiserId, world));
    const orders = new Set(
      [...held, ...wantedOrders(lineItem, world)].map(({ desired }) => desired?.identity),
    );
    return [...orders].map((order) => ({ order, lineItem }));
  });
  return Map.groupBy(memberships, ({ order }) => order);
}

/** The line items being planned that the order had when it was observed, or is to have. */
export function plannedLineItems({ identity, manifest: { advertiser_id } }: Order, world: World): LineItem[] {
  const byOrder = world.once(`line items by order ${advertiser_id}`, () =>
    lineItemsByOrder(advertiser_id, world),
  );
  return byOrder.get(identity)?.map(({ lineItem }) => lineItem) ?? [];
}

export function heldLineItems(advertiserId: number, order: XandrObject, world: World): XandrObject[] {
  const held = world.seen(lineItems(advertiserId)).all();
  return held.filter((lineItem) => orderIdsOf(lineItem).includes(order.id));
}
