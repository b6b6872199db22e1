import type { InsertionOrderManifest } from '../schema/insertion-order.js';
import type { LineItemManifest } from '../schema/line-item.js';
import { isRecord } from '../schema/shapes.js';
import { writableFields } from '../xandr-fields.js';

/** Everything that Xandr holds for the manifests' advertisers, as Xandr replied. */
export interface Observed {
  insertionOrders: object[];
  lineItems: object[];
}

export type Buying = InsertionOrderManifest | LineItemManifest;

/** An insertion order or line item, as the rules see it. */
export interface Subject<Kind extends Buying = Buying> {
  /** The object once its manifest is applied. */
  object: Kind;
  declared?: Kind;
  existing?: Kind;
  /** Whether `object` holds all there is, so that a field it lacks is really missing. */
  isWhole: boolean;
}

function names(kind: Buying['kind'], advertiserId: number, reference: string | number): string {
  return `${kind}/${advertiserId}/${typeof reference === 'number' ? `#${reference}` : reference.toLowerCase()}`;
}

/** Finds objects by code or by id, within an advertiser. The first to take a name keeps it. */
export class Directory {
  private readonly subjects = new Map<string, Subject>();

  add(subject: Subject): void {
    const { kind, advertiser_id, code, id } = subject.object;
    for (const reference of [code, id]) {
      const name = reference !== undefined && names(kind, advertiser_id, reference);
      if (name && !this.subjects.has(name)) this.subjects.set(name, subject);
    }
  }

  find<Kind extends Buying['kind']>(
    kind: Kind,
    advertiserId: number,
    reference: string | number | undefined,
  ): Subject<Extract<Buying, { kind: Kind }>> | undefined {
    if (reference === undefined) return undefined;
    return this.subjects.get(names(kind, advertiserId, reference)) as Subject<
      Extract<Buying, { kind: Kind }>
    >;
  }
}

export function observedSubjects(observed: Observed): Subject[] {
  const subjectOf = (kind: Buying['kind'], reply: object): Subject => {
    const object = { ...writableFields(kind, reply), kind } as Buying;
    return { object, existing: object, isWhole: true };
  };
  return [
    ...observed.insertionOrders.map((reply) => subjectOf('InsertionOrder', reply)),
    ...observed.lineItems.map((reply) => subjectOf('LineItem', reply)),
  ];
}

/** What a manifest leaves out stays as it is in Xandr, also inside `valuation` and a budget interval. */
export function overlay<Kind extends Buying>(existing: Kind, declared: Kind): Kind {
  const fields = Object.entries(declared).map(([name, value]: [string, unknown]) => {
    const old: unknown = existing[name as keyof Kind];
    return [name, isRecord(old) && isRecord(value) ? { ...old, ...value } : value];
  });
  const intervals = declared.budget_intervals?.map((interval) => ({
    ...existing.budget_intervals?.find((old) =>
      interval.id ? old.id === interval.id : old.start_date === interval.start_date,
    ),
    ...interval,
  }));
  return {
    ...existing,
    ...Object.fromEntries(fields),
    ...(intervals && { budget_intervals: intervals }),
  } as Kind;
}
