import { createPublicKey, type KeyObject } from 'node:crypto';
import { z } from 'zod';
import { notFound, ok, Refusal, unwrap } from '../api/envelope.js';
import { checkFields } from '../api/fields.js';
import type { Call, Reply, Route } from '../api/route.js';
import type { Store, Table } from '../state/store.js';
import { USER_ID, type Sessions } from './sessions.js';

const newKey = z.strictObject({
  active: z.boolean().default(true),
  name: z.string().min(1),
  user_id: z.literal(USER_ID),
  encoded_value: z.string().refine(isRsaPublicKey, 'not an RSA public key in PEM form'),
});

type PublicKey = z.output<typeof newKey> & { id: number };

function isRsaPublicKey(pem: string): boolean {
  try {
    return pem.includes('BEGIN PUBLIC KEY') && createPublicKey(pem).asymmetricKeyType === 'rsa';
  } catch {
    return false;
  }
}

function requireOwnUser({ query }: Call): void {
  if (query.user_id === undefined) throw new Refusal('SYNTAX', 'user_id is required');
  if (query.user_id !== String(USER_ID))
    throw new Refusal('UNAUTH', 'you may not manage the keys of this user');
}

export class PublicKeys {
  private readonly keys: Table<PublicKey>;

  constructor(
    private readonly store: Store,
    private readonly sessions: Sessions,
  ) {
    this.keys = store.table('public-key');
  }

  activeKey(name: string | undefined): KeyObject | undefined {
    const key = this.named(name);
    return key?.active ? createPublicKey(key.encoded_value) : undefined;
  }

  /** Registers keys without a login; one that is already there keeps its state. */
  seed(pems: Record<string, string>): void {
    for (const [name, pem] of Object.entries(pems)) {
      if (!this.named(name)) this.register({ name, user_id: USER_ID, encoded_value: pem });
    }
  }

  routes(): Route[] {
    const route = (method: Route['method'], handle: (call: Call) => Reply): Route => ({
      method,
      path: '/public-key',
      handle(call) {
        requireOwnUser(call);
        return handle(call);
      },
    });
    return [
      route('GET', () => ok({ count: this.keys.size, 'public-keys': this.keys.all() })),
      route('POST', (call) => {
        // Xandr's example reply has no id.
        const { id: _id, ...key } = this.register(unwrap(call, 'public-key'));
        return ok({ count: 1, 'public-key': key });
      }),
      route('PUT', (call) => {
        const key = this.keys.get(Number(call.query.key_id));
        if (!key) throw notFound();
        const { active } = checkFields(z.object({ active: z.boolean() }), unwrap(call, 'public-key'));
        if (!active) this.sessions.expireOpenedBy(key.name);
        return ok({ count: 1, 'public-key': this.keys.set(key.id, { ...key, active }) });
      }),
    ];
  }

  private named(name: string | undefined): PublicKey | undefined {
    return this.keys.all().find((key) => key.name === name);
  }

  private register(input: unknown): PublicKey {
    const key = checkFields(newKey, input);
    if (this.named(key.name)) throw new Refusal('INTEGRITY', `a key named ${key.name} already exists`);
    const id = this.store.nextId();
    return this.keys.set(id, { id, ...key });
  }
}
