import { quote } from '#identity';
import { error, missing, warning, type Fault } from '../finding.js';
import type { LineItemManifest } from '../schema/line-item.js';
import type { Buying } from './subjects.js';

const OR_ID = 'or, if the object is in Xandr already, its "id".';

function targetsCountry({ targeting, profile_id }: LineItemManifest): boolean {
  return (
    profile_id != null ||
    targeting?.countries !== undefined ||
    Boolean(targeting?.profile?.country_targets?.length)
  );
}

/** What an object needs in order to be created. */
export function* creationFaults(object: Buying): Iterable<Fault> {
  if (!object.name) yield missing(error('required-field', ['name'], 'is missing', `Add a name ${OR_ID}`));
  if (object.kind !== 'LineItem') return;
  if (!object.insertion_orders)
    yield missing(
      error(
        'order-needed',
        ['insertion_orders'],
        'an augmented line item needs an insertion order',
        `Add an order's code ${OR_ID}`,
      ),
    );
  if (!targetsCountry(object))
    yield missing(
      error(
        'country',
        ['targeting'],
        'an augmented line item must target a country',
        `Add targeting.countries ${OR_ID}`,
      ),
    );
  if (!object.ad_types)
    yield missing(
      warning(
        'ad-types',
        ['ad_types'],
        "is missing: Xandr's page calls it required, and also gives the default banner",
        'Add ad_types.',
      ),
    );
}

/** What cannot change once the object exists. */
export function* changeFaults(declared: Buying, existing: Buying): Iterable<Fault> {
  const fixed = (field: string, was: string): Fault =>
    error(
      'fixed-field',
      [field],
      `is ${was} in Xandr and can never change`,
      'Keep it so, or create another object under a new code.',
    );
  if (declared.currency && existing.currency && declared.currency !== existing.currency)
    yield fixed('currency', quote(existing.currency));
  if (declared.kind === 'InsertionOrder' && declared.budget_intervals !== undefined) {
    const wasSeamless = Boolean(existing.budget_intervals?.length);
    if (wasSeamless !== Boolean(declared.budget_intervals?.length))
      yield fixed('budget_intervals', wasSeamless ? 'in use (a seamless order)' : 'unused (a legacy order)');
  }
  if (declared.kind !== 'LineItem' || existing.kind !== 'LineItem') return;
  const subtype = existing.line_item_subtype ?? 'standard_buying';
  if (declared.line_item_subtype && declared.line_item_subtype !== subtype)
    yield fixed('line_item_subtype', quote(subtype));
  if (
    declared.inventory_type &&
    declared.inventory_type !== existing.inventory_type &&
    Object.values(existing.supply_strategies ?? {}).includes(true)
  )
    yield error(
      'inventory-type',
      ['inventory_type'],
      'cannot change once supply_strategies has been set',
      'Use supply_strategies instead.',
    );
}
