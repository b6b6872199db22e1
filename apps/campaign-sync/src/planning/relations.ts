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
  return world.wanted(
    identityOf({ kind: 'InsertionOrder', advertiser_id, ...names } as InsertionOrderManifest),
  ) as Order | undefined;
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

function belongsTo(order: Order, lineItem: LineItem, world: World): boolean {
  if (lineItem.manifest.advertiser_id !== order.manifest.advertiser_id) return false;
  const orderId = findObject(order, world)?.id;
  if (orderId !== undefined && orderIdsOf(findObject(lineItem, world)).includes(orderId)) return true;
  return wantedOrders(lineItem, world).some((link) => link.desired?.identity === order.identity);
}

/** The line items being planned that the order has, or is to have. */
export function plannedLineItems(order: Order, world: World): LineItem[] {
  return world.ofKind('LineItem').filter((lineItem) => belongsTo(order, lineItem, world));
}

export function heldLineItems(advertiserId: number, order: XandrObject, world: World): XandrObject[] {
  const held = world.seen(lineItems(advertiserId)).all();
  return held.filter((lineItem) => orderIdsOf(lineItem).includes(order.id));
}
