import type { Query } from './options.js';

/** The path is set, not resolved, so that nothing in it can send the token to another host. */
export function apiUrl(base: string, path: string, query: Query = {}): URL {
  const url = new URL(base);
  if (/[?#]/.test(path)) throw new Error(`pass the query of ${path} as an option, so that it is escaped`);
  url.pathname = `${url.pathname.replace(/\/$/, '')}/${path.replace(/^\//, '')}`;
  url.search = Object.entries(query)
    .flatMap(([name, value]) => {
      if (value === undefined) return [];
      const text = [value].flat().map(escape).join(',');
      return value === '' ? escape(name) : `${escape(name)}=${text}`;
    })
    .join('&');
  return url;
}

function escape(value: string | number | boolean): string {
  return encodeURIComponent(String(value).toWellFormed());
}
