import { sourceSchema } from '#crm-sources';
import { z } from 'zod';
import { audienceSchema } from './audience.js';
import { insertionOrderSchema } from './insertion-order.js';
import { lineItemSchema } from './line-item.js';
import { targetingKeySchema } from './targeting-key.js';

export const SCHEMAS = {
  Audience: audienceSchema,
  TargetingKey: targetingKeySchema,
  InsertionOrder: insertionOrderSchema,
  LineItem: lineItemSchema,
  Source: sourceSchema,
};

export type Kind = keyof typeof SCHEMAS;
export type Manifest = z.output<(typeof SCHEMAS)[Kind]>;

/** The one spelling of an object's name, such as `LineItem/11/spring-vip`, or `LineItem/11/#42` without a code. */
export function identityOf(manifest: Manifest): string {
  switch (manifest.kind) {
    case 'Audience':
      return `Audience/${manifest.key.toLowerCase()}`;
    case 'TargetingKey':
    case 'Source':
      return `${manifest.kind}/${manifest.name.toLowerCase()}`;
    default:
      return `${manifest.kind}/${manifest.advertiser_id}/${manifest.code?.toLowerCase() ?? `#${manifest.id}`}`;
  }
}

/** The JSON Schema that editors use: one manifest, or a list of them. */
export function manifestJsonSchema(): object {
  const kinds = Object.entries(SCHEMAS).map(([kind, schema]) => schema.meta({ id: kind }));
  const manifest = z.union(kinds).meta({ id: 'Manifest' });
  const file = z.union([manifest, z.array(manifest)]).meta({ title: 'Flightline manifests' });
  return z.toJSONSchema(file, { io: 'input', target: 'draft-7' });
}
