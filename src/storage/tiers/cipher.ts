import { crypto } from '../../base/lazy.ts';
import type { Tenant } from './tiers.ts';

// An encrypted piece is a random nonce, the AES-256-GCM cipher text, and its tag.

const ALGORITHM = 'aes-256-gcm';
const [KEY_BYTES, NONCE_BYTES, TAG_BYTES] = [32, 12, 16];

/** Volumes that are given the same phrase still get keys of their own. */
export function newKey(uuid: string, phrase?: string): Buffer {
  if (phrase === undefined) return crypto().randomBytes(KEY_BYTES);
  return Buffer.from(crypto().hkdfSync('sha256', phrase, uuid, 'maprlite tier', KEY_BYTES));
}

export function seal({ key }: Tenant, data: Buffer): Buffer {
  if (!key) return data;
  const nonce = crypto().randomBytes(NONCE_BYTES);
  const cipher = crypto().createCipheriv(ALGORITHM, key, nonce);
  return Buffer.concat([nonce, cipher.update(data), cipher.final(), cipher.getAuthTag()]);
}

/** Undefined if it has been changed. */
export function unseal({ key }: Tenant, piece: Buffer): Buffer | undefined {
  if (!key) return piece;
  if (piece.length < NONCE_BYTES + TAG_BYTES) return undefined;
  const decipher = crypto().createDecipheriv(ALGORITHM, key, piece.subarray(0, NONCE_BYTES));
  const data = decipher.setAuthTag(piece.subarray(-TAG_BYTES)).update(piece.subarray(NONCE_BYTES, -TAG_BYTES));
  try {
    decipher.final();
    return data;
  } catch {
    return undefined;
  }
}
