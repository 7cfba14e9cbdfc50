// Writes docs/commands.md from the declarations. A test fails while that page is stale.
import { writeFileSync } from 'node:fs';
import { referencePage } from '../../src/cli/reference.ts';

writeFileSync(new URL('../../docs/commands.md', import.meta.url), referencePage());
