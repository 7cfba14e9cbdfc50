// The benchmark. docs/performance.md describes its parts and flags.
import { parts } from './options.mjs';

for (const part of parts) await import(`./parts/${part}.mjs`);
