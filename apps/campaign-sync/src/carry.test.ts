import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { type Held, planAgainst, pullFrom } from './fixtures/held-seat.js';

const RUNS = {
  seed: Number(process.env.FLIGHTLINE_TEST_SEED ?? 14),
  numRuns: Number(process.env.FLIGHTLINE_TEST_RUNS ?? 150),
};
const isObject = (value: any) => typeof value === 'object' && value !== null && !Array.isArray(value);

// Fields that no schema knows, at any depth.
const inventedName = fc.constantFrom('x_a', 'x_b', 'x_c');
// Without a cap at the number of keys there are, most of the time goes to drawing repeats.
const DISTINCT = { maxKeys: 3, noNullPrototype: true };
const { invented } = fc.letrec<any>((tie) => ({
  invented: fc.oneof(
    { maxDepth: 2 },
    fc.oneof(fc.nat(9), fc.boolean(), fc.constantFrom('a', 'b')),
    fc.dictionary(inventedName, tie('invented'), { ...DISTINCT, minKeys: 1 }),
    fc.array(fc.nat(9), { minLength: 1, maxLength: 2 }),
  ),
}));
const some = (fields: object, requiredKeys: string[] = []) =>
  fc.record(fields as any, { requiredKeys, noNullPrototype: true });
const inventions = fc.dictionary(inventedName, invented, DISTINCT);

/** One shape gives both what Xandr holds, with inventions in every object, and an edit that names some of it. */
function shapes(side: 'held' | 'edit') {
  const object = (fields: object, required: string[] = []) =>
    side === 'edit'
      ? some(fields, required)
      : fc
          .tuple(some(fields, Object.keys(fields)), inventions)
          .map(([known, more]) => ({ ...known, ...more }));
  const list = (key: string, keys: unknown[], fields: object = {}, minLength = 0) =>
    fc.uniqueArray(object({ [key]: fc.constantFrom(...keys), ...fields }, [key]), {
      selector: (entry: any) => entry[key],
      minLength,
      maxLength: keys.length,
    });
  const [number, action] = [fc.integer({ min: 1, max: 4 }), fc.constantFrom('include', 'exclude')];
  const subflights = list('name', ['early', 'late'], { daily_budget: number });
  const intervals = (more: object) =>
    list(
      'start_date',
      ['2028-01-01 00:00:00', '2028-02-01 00:00:00'],
      { lifetime_budget: number, ...more },
      2,
    );
  const segments = list('id', [1, 2, 3], { action, expire_minutes: number }, 1);
  return fc.record({
    'insertion-order': object({
      comments: fc.constantFrom('a', 'b'),
      labels: list('id', [7, 8], { value: fc.constantFrom('a', 'b') }),
      budget_intervals: intervals({}),
    }),
    'line-item': object({
      revenue_value: number,
      valuation: object({ min_margin_pct: number, min_revenue_value: number }),
      roadblock: object({ master_width: number, master_height: number }),
      pixels: list('id', [1, 2, 3], { post_click_revenue: number }),
      broker_fees: list('broker_id', [1, 2], { value: number }),
      creatives: list('id', [1, 2, 3], { weight: number }),
      budget_intervals: intervals({ daily_budget: number, subflights }),
    }),
    profile: object({
      max_day_imps: number,
      placement_targets: list('id', [1, 2, 3], { action }),
      domain_targets: list('domain', ['a.example', 'b.example']),
      dma_targets: list('dma', [501, 502], {}, 1),
      dma_action: action,
      video_targets: object({ deal_creative_duration: number, contexts: list('id', [1, 2]) }),
      segment_group_targets: fc.tuple(
        object({ boolean_operator: fc.constant('or'), segments }, ['segments']),
      ),
    }),
  });
}

function seatOf(generated: any): Held {
  const { 'insertion-order': order, 'line-item': item, profile } = structuredClone(generated);
  let id = 100;
  for (const interval of [...order.budget_intervals, ...item.budget_intervals]) {
    Object.assign(interval, {
      id: id++,
      end_date: interval.start_date.replace('01 00:00:00', '28 23:59:59'),
    });
    for (const subflight of interval.subflights ?? []) subflight.id = id++;
  }
  return {
    'insertion-order': [{ ...order, id: 1, advertiser_id: 1 }],
    'line-item': [{ ...item, id: 2, advertiser_id: 1, profile_id: 3 }],
    profile: [{ ...profile, id: 3, advertiser_id: 1 }],
  };
}

/** Xandr at its harshest: a field that is sent replaces the held one whole. Only an order's intervals merge. */
function put(service: string, held: any, body: any = {}) {
  const after = { ...held, ...structuredClone(body) };
  if (service === 'insertion-order' && body.budget_intervals)
    after.budget_intervals = held.budget_intervals.map((interval: any) => ({
      ...interval,
      ...body.budget_intervals.find(({ id }: any) => id === interval.id),
    }));
  if (service === 'line-item' && body.budget_intervals)
    for (const flight of after.budget_intervals)
      flight.subflights = flight.subflights?.filter(({ start_date }: any) => start_date !== null);
  return after;
}

const keyOf = (entry: any) =>
  entry.start_date?.slice(0, 10) ??
  entry.name ??
  entry.id ??
  entry.broker_id ??
  entry.domain ??
  entry.dma ??
  'group';

/** Every value by its path. An entry of a list goes by its identity, and its presence is a value too. */
function leaves(value: any, path = '', found = new Map<string, unknown>()) {
  if (isObject(value))
    for (const [name, inner] of Object.entries(value)) leaves(inner, path ? `${path}.${name}` : name, found);
  else if (Array.isArray(value) && value.every(isObject))
    for (const entry of value)
      leaves(entry, `${path}[${keyOf(entry)}]`, found.set(`${path}[${keyOf(entry)}]`, true));
  else if (value != null) found.set(path, value);
  return found;
}

/** The oracle: the declared values, and every held one but those of entries that a declared list leaves out. */
function expected(held: any, edit: any) {
  const declared = leaves(edit);
  const lists = (value: any, path = ''): string[] => {
    if (Array.isArray(value))
      return [path, ...value.flatMap((entry) => lists(entry, `${path}[${keyOf(entry)}]`))];
    return isObject(value)
      ? Object.entries(value).flatMap(([name, inner]) => lists(inner, path ? `${path}.${name}` : name))
      : [];
  };
  const declaredLists = lists(edit);
  const isDropped = (path: string) =>
    declaredLists.some(
      (list) =>
        path.startsWith(`${list}[`) && !declared.has(path.slice(0, path.indexOf(']', list.length) + 1)),
    );
  return new Map([...[...leaves(held)].filter(([path]) => !isDropped(path)), ...declared]);
}

/** What a reader of the plan would take the object to become. */
function asShown(held: any, changes: any[]) {
  const result = leaves(held);
  for (const { field, before, after } of changes) {
    const valuesOf = (value: unknown) =>
      leaves(value, field, new Map(field.endsWith(']') && value ? [[field, true]] : []));
    for (const [path, value] of valuesOf(before)) {
      expect(sorted(result.get(path))).toEqual(sorted(value));
      result.delete(path);
    }
    for (const [path, value] of valuesOf(after)) result.set(path, value);
  }
  return result;
}

const sorted = (value: unknown) => (Array.isArray(value) ? value.toSorted() : value);
const unordered = (values: Map<string, unknown>) =>
  new Map([...values].map(([path, value]) => [path, sorted(value)]));

function manifestsOf(edit: any) {
  const targeting = { profile: edit.profile };
  return [
    { kind: 'InsertionOrder', advertiser_id: 1, id: 1, ...edit['insertion-order'] },
    { kind: 'LineItem', advertiser_id: 1, id: 2, ...edit['line-item'], targeting },
  ];
}

const SERVICES = { InsertionOrder: 'insertion-order', LineItem: 'line-item', Profile: 'profile' };

/** Takes one step at a time and plans again, as the loop does. */
async function apply(seat: Held, manifest: object) {
  for (let writes = 0; ; writes++) {
    const [step]: any = (await planAgainst(seat, manifest)).steps;
    if (!step) return;
    expect(writes).toBeLessThan(2);
    const service = SERVICES[step.subject as keyof typeof SERVICES];
    const [before] = seat[service]!;
    const after = put(service, before, step.effect.body);
    expect(unordered(asShown(before, step.changes))).toEqual(unordered(leaves(after)));
    // Xandr gives each new subflight an id.
    for (const flight of after.budget_intervals ?? [])
      for (const each of flight.subflights ?? []) each.id ??= 900 + each.name.length;
    seat[service] = [after];
  }
}

test('any edit of any object changes what it names, as the plan shows, and nothing else', async () => {
  await fc.assert(
    fc.asyncProperty(shapes('held'), shapes('edit'), async (held, edit: any) => {
      const [before, seat] = [seatOf(held), seatOf(held)];
      for (const manifest of manifestsOf(edit)) await apply(seat, manifest);
      for (const service of Object.values(SERVICES)) {
        const after = [...leaves(seat[service]![0])].filter(
          ([path, value]) => !(path.endsWith('.id') && Number(value) >= 900),
        );
        expect(new Map(after)).toEqual(expected(before[service]![0], edit[service]));
      }
    }),
    RUNS,
  );
}, 900_000);

test('what is pulled from any object holds every invented field, and plans as unchanged', async () => {
  const inventedIn = (value: unknown) =>
    new Map(
      [...leaves(value)]
        .filter(([path]) => path.includes('x_'))
        .map(([path, leaf]) => [path.replaceAll('extra.', ''), leaf]),
    );
  await fc.assert(
    fc.asyncProperty(shapes('held'), async (held) => {
      const seat = seatOf(held);
      const [order, { targeting, ...item }]: any = await pullFrom(seat, 1);
      expect([order, item, targeting.profile].map(inventedIn)).toEqual(
        Object.values(SERVICES).map((service) => inventedIn(seat[service]![0])),
      );
      for (const manifest of [order, { ...item, targeting }])
        expect((await planAgainst(seat, manifest)).steps).toEqual([]);
    }),
    { ...RUNS, numRuns: RUNS.numRuns / 3 },
  );
}, 900_000);
