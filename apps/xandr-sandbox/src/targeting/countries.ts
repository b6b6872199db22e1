import { notFound, one } from '../api/envelope.js';
import { sameIgnoringCase } from '../api/fields.js';
import { page } from '../api/listing.js';
import type { Call, Json, Reply, Route } from '../api/route.js';

interface Country extends Json {
  id: number;
  code: string;
  name: string;
}

const UNITED_STATES = 233;
const FIRST_INVENTED_ID = 300;

function listCountries(): Country[] {
  const letters = [...'ABCDEFGHIJKLMNOPQRSTUVWXYZ'];
  const names = new Intl.DisplayNames('en', { type: 'region', fallback: 'none' });
  return letters
    .flatMap((first) => letters.map((second) => first + second))
    .flatMap((code, index) => {
      const name = names.of(code);
      const isCurrent = new Intl.Locale(`und-${code}`).region === code && code !== 'ZZ';
      return name && isCurrent
        ? { id: code === 'US' ? UNITED_STATES : FIRST_INVENTED_ID + index, code, name, active: true }
        : [];
    });
}

let listed: Country[] | undefined;
const countries = (): Country[] => (listed ??= listCountries());

export function countryWithId(id: number): Country | undefined {
  return countries().find((country) => country.id === id);
}

export function countryWithCode(code: string): Country | undefined {
  return countries().find((country) => sameIgnoringCase(country.code, code));
}

function read(call: Call): Reply {
  const { code, name } = call.query;
  if (code === undefined && name === undefined) return page(call, 'countries', countries());
  const country =
    code === undefined
      ? countries().find((each) => sameIgnoringCase(each.name, name))
      : countryWithCode(code);
  if (!country) throw notFound();
  return one('country', country);
}

export const countryRoutes: Route[] = [{ method: 'GET', path: '/country', handle: read }];
