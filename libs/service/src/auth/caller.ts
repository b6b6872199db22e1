import type { Scope } from '#contracts';

export interface Caller {
  /** Who asked, for logs and for the record of a change. */
  name: string;
  scopes: Scope[];
}

export function hasScope({ scopes }: Caller, needed: Scope): boolean {
  return scopes.includes(needed) || (needed !== 'lease' && scopes.includes('admin'));
}
