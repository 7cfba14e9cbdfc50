// Writes commands/index.ts, docs/commands.md and the tables of docs/compatibility.md from the declarations. A test fails
// while any of them is stale.
import { readFileSync, writeFileSync } from 'node:fs';
import { commandFiles, indexOf } from './command-index.mjs';

writeFileSync(new URL('../../commands/index.ts', import.meta.url), indexOf(await commandFiles()));

// These modules read the list that has just been written.
const { withCoverage } = await import('../../src/frontends/cli/coverage.ts');
const { referencePage } = await import('../../src/frontends/cli/reference.ts');

writeFileSync(new URL('../../docs/commands.md', import.meta.url), referencePage());
const compatibility = new URL('../../docs/compatibility.md', import.meta.url);
writeFileSync(compatibility, withCoverage(readFileSync(compatibility, 'utf8')));
