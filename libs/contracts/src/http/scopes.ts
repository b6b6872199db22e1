/** `admin` covers every scope but `lease`, which is for the services that call Xandr. */
export const SCOPES = ['events', 'read', 'campaigns', 'admin', 'lease'] as const;
export type Scope = (typeof SCOPES)[number];
