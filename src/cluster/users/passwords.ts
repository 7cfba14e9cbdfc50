/** 32 MB and about a tenth of a second. A stored hash names its own cost, so this may rise. */
const COST = { N: 2 ** 15, r: 8, p: 1 };
const KEY_BYTES = 32;

const MAX_COST = 8 * COST.N * COST.r * COST.p;

const STORED_HASH = /^scrypt\$(\d{1,7})\$(\d{1,2})\$(\d{1,2})\$([\w-]{22})\$([\w-]{43})$/;

/** Whether it has the form of one, and a cost that scrypt takes and that a login can afford. */
export function isStoredHash(text: string): boolean {
  const [, N = 0, r = 0, p = 0] = STORED_HASH.exec(text)?.map(Number) ?? [];
  return N >= 1024 && Number.isInteger(Math.log2(N)) && r > 1 && p > 0 && N * r * p <= MAX_COST;
}

async function derive(password: string, salt: string, cost: typeof COST): Promise<Buffer> {
  const { scrypt } = await import('node:crypto');
  const options = { ...cost, maxmem: 256 * cost.N * cost.r };
  return new Promise((resolve, reject) =>
    scrypt(password.normalize(), salt, KEY_BYTES, options, (error, key) => (error ? reject(error) : resolve(key))),
  );
}

export async function hashPassword(password: string): Promise<string> {
  const { randomBytes } = await import('node:crypto');
  const salt = randomBytes(16).toString('base64url');
  const key = await derive(password, salt, COST);
  return ['scrypt', COST.N, COST.r, COST.p, salt, key.toString('base64url')].join('$');
}

/** Without a hash it takes as long to say no, so that the time does not tell which users there are. */
export async function matchesHash(password: string, stored: string | undefined): Promise<boolean> {
  const [, N = COST.N, r = COST.r, p = COST.p, salt = '', key] = STORED_HASH.exec(stored ?? '') ?? [];
  const derived = await derive(password, salt, { N: Number(N), r: Number(r), p: Number(p) });
  const { timingSafeEqual } = await import('node:crypto');
  return key !== undefined && timingSafeEqual(derived, Buffer.from(key, 'base64url'));
}
