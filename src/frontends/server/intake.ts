/** A smaller request costs about as much as its connection does, and never waits. */
export const SMALL_REQUEST_BYTES = 65_536;
const LARGEST_AT_ONCE = 4;

interface Claim {
  readonly bytes: number;
  admit(): void;
}

/** Bounds the memory that one user's large requests hold. The others stay unread, and take their turns in order. */
export class Intake {
  private readonly claims = new Map<string, Set<Claim>>();

  constructor(private readonly maxBodyBytes: number) {}

  /** Resolves when the request may be read, or has ended. It keeps its room until it has. */
  reserve(user: string, bytes: number, ended: AbortSignal): Promise<void> {
    return new Promise((admit) => {
      if (ended.aborted) return admit();
      const claims = this.claims.get(user) ?? new Set();
      const claim = { bytes, admit };
      this.claims.set(user, claims.add(claim));
      ended.addEventListener('abort', () => {
        admit();
        claims.delete(claim);
        this.admitFirst(claims);
      });
      this.admitFirst(claims);
    });
  }

  private admitFirst(claims: ReadonlySet<Claim>): void {
    let room = LARGEST_AT_ONCE * this.maxBodyBytes;
    for (const { bytes, admit } of claims) {
      room -= bytes;
      if (room < 0) return;
      admit();
    }
  }
}
