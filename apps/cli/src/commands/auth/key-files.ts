import { createPublicKey, generateKeyPairSync } from 'node:crypto';
import { existsSync } from 'node:fs';
import { readFile, writeFile } from 'node:fs/promises';
import { parse } from 'node:path';

/** `march.pem` and `march.pub` both hold the key `march`. */
export function keyNameOf(file: string): string {
  return parse(file.replace(/\.pem\.pub$/, '.pub')).name;
}

export async function generateKeyFiles(file: string): Promise<{ private_key: string; public_key: string }> {
  const publicFile = `${file.replace(/\.pem$/, '')}.pub`;
  const taken = [file, publicFile].find(existsSync);
  if (taken) throw new Error(`${taken} exists, and a key is never overwritten; choose another name`);
  const { privateKey, publicKey } = generateKeyPairSync('rsa', {
    modulusLength: 2048,
    privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
    publicKeyEncoding: { type: 'spki', format: 'pem' },
  });
  await writeFile(file, privateKey, { flag: 'wx', mode: 0o600 }).catch(({ code }: NodeJS.ErrnoException) => {
    throw new Error(`cannot write ${file} (${code}); choose a folder that exists and is yours`);
  });
  await writeFile(publicFile, publicKey, { flag: 'wx' });
  return { private_key: file, public_key: publicFile };
}

export function readKeyFile(file: string): Promise<string> {
  return readFile(file, 'utf8').catch((error: NodeJS.ErrnoException) => {
    throw new Error(`cannot read ${file} (${error.code}); \`flightline keys generate\` makes a key`);
  });
}

/** Takes either half of a pair, so that the private one stays on this machine. */
export async function readPublicKey(file: string): Promise<string> {
  const pem = await readKeyFile(file);
  try {
    return createPublicKey({ key: pem, format: 'pem', passphrase: '' } as { key: string })
      .export({ type: 'spki', format: 'pem' })
      .toString();
  } catch {
    throw new Error(`${file} must hold an RSA key in PEM form, without a passphrase`);
  }
}
