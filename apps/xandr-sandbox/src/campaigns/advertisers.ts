import { notFound, one, Refusal } from '../api/envelope.js';
import { page } from '../api/listing.js';
import type { Call, Json, Reply, Route } from '../api/route.js';
import type { Seat } from '../state/seat.js';

interface Advertiser extends Json {
  id: number;
  name: string;
  timezone: string;
  default_currency: string;
}

const LISTED_BY_DEFAULT = [11, 12];

export function advertiserOf({ settings }: Seat, idText: string | number | undefined): Advertiser {
  if (idText === undefined) throw new Refusal('SYNTAX', 'advertiser_id is required');
  const id = Number(idText);
  if (
    !Number.isInteger(id) ||
    id < 1 ||
    (settings.advertisers !== 'any' && !settings.advertisers.includes(id))
  ) {
    throw notFound();
  }
  return {
    id,
    name: `Advertiser ${id}`,
    code: null,
    state: 'active',
    timezone: 'EST5EDT',
    default_currency: 'USD',
    use_insertion_orders: true,
  };
}

export function advertiserRoutes(seat: Seat): Route[] {
  function read(call: Call): Reply {
    const { advertisers } = seat.settings;
    const { id } = call.query;
    if (id !== undefined && !id.includes(',')) return one('advertiser', advertiserOf(seat, id));
    const ids = advertisers === 'any' ? (id?.split(',') ?? LISTED_BY_DEFAULT) : advertisers;
    return page(
      call,
      'advertisers',
      ids.map((each) => advertiserOf(seat, each)),
    );
  }
  return [{ method: 'GET', path: '/advertiser', handle: read }];
}
