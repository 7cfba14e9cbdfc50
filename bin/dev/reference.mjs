// Writes docs/commands.md, and the tables of docs/compatibility.md, from the declarations. A test fails while either is stale.
import { readFileSync, writeFileSync } from 'node:fs';
import { withCoverage } from '../../src/frontends/cli/coverage.ts';
import { referencePage } from '../../src/frontends/cli/reference.ts';

writeFileSync(new URL('../../docs/commands.md', import.meta.url), referencePage());
const compatibility = new URL('../../docs/compatibility.md', import.meta.url);
writeFileSync(compatibility, withCoverage(readFileSync(compatibility, 'utf8')));
