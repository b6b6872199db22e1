import { Controller } from '@nestjs/common';
import { z } from 'zod';
import type { Rotation, XandrKey } from '#contracts';
import { Endpoint, type EndpointInput, Input, Problem } from '#service';
import { isXandrError } from '#xandr';
import { rsaPrivateKey, rsaPublicKey } from '../secrets/pem.js';
import { KeyRotation } from './key-rotation.js';
import { Keys } from './keys.js';

const name = z.string().regex(/^\w[\w.-]{0,99}$/, 'must be 1 to 100 letters, digits, ".", "_" or "-"');
const newKey = z.strictObject({ name, public_key: rsaPublicKey });
const keyChange = z.strictObject({ active: z.boolean(), force: z.boolean().default(false) });
const rotation = z.strictObject({ name, private_key: rsaPrivateKey });

function asProblem(error: unknown): never {
  if (!isXandrError(error)) throw error;
  if (error.transient)
    throw new Problem(503, 'xandr_unavailable', `${error.message}; this is safe to repeat`);
  const cure =
    error.errorId === 'UNAUTH' ? '; the Xandr user needs the role Network Admin to manage keys' : '';
  throw new Problem(422, 'xandr_refused', error.message + cure);
}

@Controller()
export class KeysController {
  constructor(
    private readonly keys: Keys,
    private readonly rotations: KeyRotation,
  ) {}

  @Endpoint({ method: 'GET', path: '/v1/auth/keys', scope: 'admin', summary: "Lists the Xandr user's keys" })
  async list(): Promise<{ keys: XandrKey[] }> {
    return { keys: await this.keys.list().catch(asProblem) };
  }

  @Endpoint({
    method: 'POST',
    path: '/v1/auth/keys',
    scope: 'admin',
    summary: 'Registers a public key with Xandr',
    body: newKey,
  })
  register(@Input() { body, caller }: EndpointInput<z.output<typeof newKey>>): Promise<XandrKey> {
    return this.keys.register(body.name, body.public_key, caller.name).catch(asProblem);
  }

  @Endpoint({
    method: 'PATCH',
    path: '/v1/auth/keys/:name',
    scope: 'admin',
    summary: 'Deactivates or reactivates a key',
    body: keyChange,
  })
  change(@Input() { params, body, caller }: EndpointInput<z.output<typeof keyChange>>): Promise<XandrKey> {
    return this.keys.setActive(params.name!, body.active, caller.name, body.force).catch(asProblem);
  }

  @Endpoint({
    method: 'POST',
    path: '/v1/auth/rotations',
    scope: 'admin',
    summary: 'Registers a key, proves a login with it, and then retires the key in use',
    body: rotation,
  })
  rotate(@Input() { body, caller }: EndpointInput<z.output<typeof rotation>>): Promise<Rotation> {
    const next = { method: 'key', keyName: body.name, privateKey: body.private_key } as const;
    return this.rotations.rotate(next, caller.name).catch(asProblem);
  }
}
