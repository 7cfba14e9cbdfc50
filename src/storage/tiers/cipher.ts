import type { Tenant } from './tiers.ts';

// An encrypted piece is a random nonce, the AES-256-GCM cipher text, and its tag.

const ciphers = (): typeof import('node:crypto') => require('node:crypto');

const ALGORITHM = 'aes-256-gcm';
const [KEY_BYTES, NONCE_BYTES, TAG_BYTES] = [32, 12, 16];

/** Volumes that are given the same phrase still get keys of their own. */
export function newKey(uuid: string, phrase?: string): Buffer {
  if (phrase === undefined) return ciphers().randomBytes(KEY_BYTES);
  return Buffer.from(ciphers().hkdfSync('sha256', phrase, uuid, 'maprlite tier', KEY_BYTES));
}

export function seal({ key }: Tenant, data: Buffer): Buffer {
  if (!key) return data;
  const nonce = ciphers().randomBytes(NONCE_BYTES);
  const cipher = ciphers().createCipheriv(ALGORITHM, key, nonce);
  return Buffer.concat([nonce, cipher.update(data), cipher.final(), cipher.getAuthTag()]);
}

/** Undefined if it has been changed. */
export function unseal({ key }: Tenant, piece: Buffer): Buffer | undefined {
  if (!key) return piece;
  if (piece.length < NONCE_BYTES + TAG_BYTES) return undefined;
  const decipher = ciphers().createDecipheriv(ALGORITHM, key, piece.subarray(0, NONCE_BYTES));
  const data = decipher.setAuthTag(piece.subarray(-TAG_BYTES)).update(piece.subarray(NONCE_BYTES, -TAG_BYTES));
  try {
    decipher.final();
    return data;
  } catch {
    return undefined;
  }
}
