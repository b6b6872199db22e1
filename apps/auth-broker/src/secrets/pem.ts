import { createPrivateKey, createPublicKey, hash, type KeyObject } from 'node:crypto';
import { z } from 'zod';

const MIN_BITS = 2048;

function checked(create: () => KeyObject, expected: string): KeyObject | string {
  try {
    const key = create();
    if (key.asymmetricKeyType !== 'rsa') return `holds an ${key.asymmetricKeyType} key; Xandr takes RSA only`;
    const bits = key.asymmetricKeyDetails?.modulusLength ?? 0;
    return bits >= MIN_BITS ? key : `holds a key of ${bits} bits; RS256 needs ${MIN_BITS} or more`;
  } catch {
    return `must hold ${expected}`;
  }
}

/** `read` gives the key, or what is wrong with the text. */
function pemSchema(read: (pem: string) => KeyObject | string): z.ZodType<KeyObject, string> {
  return z.string().transform((pem, context) => {
    const key = read(pem);
    if (typeof key !== 'string') return key;
    context.addIssue(key);
    return z.NEVER;
  });
}

export const rsaPrivateKey = pemSchema((pem) => {
  if (pem.includes('ENCRYPTED')) return 'holds a key with a passphrase; remove it with `openssl rsa`';
  if (!pem.includes('PRIVATE KEY') && pem.includes('PUBLIC KEY'))
    return 'holds a public key, not the private one';
  return checked(() => createPrivateKey(pem), 'an RSA private key in PEM form (PKCS#1 or PKCS#8)');
});

export const rsaPublicKey = pemSchema((pem) =>
  checked(() => createPublicKey(pem), 'an RSA public key in PEM form'),
);

export function pemOf(key: KeyObject): string {
  return key.export({ type: key.type === 'private' ? 'pkcs8' : 'spki', format: 'pem' }).toString();
}

/** Null for text that is no public key. */
export function fingerprintOf(pem: string): string | null {
  try {
    return hash('sha256', createPublicKey(pem).export({ type: 'spki', format: 'der' }));
  } catch {
    return null;
  }
}
