import { createPrivateKey, type KeyObject } from 'node:crypto';
import { z } from 'zod';

const MIN_BITS = 2048;

function read(pem: string): KeyObject | string {
  if (pem.includes('ENCRYPTED')) return 'holds a key with a passphrase; remove it with `openssl rsa`';
  if (!pem.includes('PRIVATE KEY') && pem.includes('PUBLIC KEY'))
    return 'holds a public key, not the private one';
  try {
    const key = createPrivateKey(pem);
    if (key.asymmetricKeyType !== 'rsa') return `holds an ${key.asymmetricKeyType} key; Xandr takes RSA only`;
    const bits = key.asymmetricKeyDetails?.modulusLength ?? 0;
    return bits >= MIN_BITS ? key : `holds a key of ${bits} bits; RS256 needs ${MIN_BITS} or more`;
  } catch {
    return 'must hold an RSA private key in PEM form (PKCS#1 or PKCS#8)';
  }
}

/** PEM text, read as a key that can sign RS256. */
export const rsaPrivateKey = z.string().transform((pem, context) => {
  const key = read(pem);
  if (typeof key !== 'string') return key;
  context.addIssue(key);
  return z.NEVER;
});
