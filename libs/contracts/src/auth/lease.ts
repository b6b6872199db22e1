/** Outside `/v1`, so that an Ingress that routes the public prefixes does not expose it. */
export const LEASE_PATH = '/internal/xandr-token';
/** How long a service uses a token before it asks the broker again. */
export const LEASE_MS = 3000;

export interface LeaseRequest {
  /** A token that Xandr has answered with `NOAUTH`. */
  dead_token?: string;
}

export interface Lease {
  token: string;
}
