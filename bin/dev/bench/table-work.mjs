import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { idOf, writeCustomers } from './documents.mjs';
import { maprlite, outputOf, run, scratchFolder } from './processes.mjs';

/** What is timed on a table of generated documents. The import comes first, and the index last but for its query. */
export function tableWork(count) {
  const folder = scratchFolder();
  const input = join(folder, 'customers.jsonl');
  process.env.MAPRLITE_HOME = join(folder, 'home');
  writeCustomers(input, count);
  const find = (...flags) => ({ command: maprlite('find', '/t', ...flags) });
  // The first customer's zip code is in a table of any size.
  const { zip } = JSON.parse(outputOf(['head', '-n', '1', input])).address;
  let hasIndex = false;
  return {
    input,
    zip,
    import: {
      command: maprlite('import', input, '/t'),
      before() {
        rmSync(process.env.MAPRLITE_HOME, { recursive: true, force: true });
        run(maprlite('create', '/t'));
      },
    },
    filter: find('--where', '{"$eq":{"address.city":"city5"},"$gt":{"age":50}}'),
    export: { command: maprlite('export', '/t') },
    sort: find('--orderby', 'score'),
    index: {
      command: maprlite('index', 'add', '-path', '/t', '-index', 'by_zip', '-indexedfields', 'address.zip'),
      before() {
        if (hasIndex) run(maprlite('index', 'remove', '-path', '/t', '-index', 'by_zip'));
        hasIndex = true;
      },
    },
    findByIndex: find('--where', `{"$eq":{"address.zip":${zip}}}`),
    findById: find('--id', idOf(1)),
  };
}
