import { spawnSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { userInfo } from 'node:os';
import { delimiter, join } from 'node:path';
import { transformSync } from 'esbuild';
import { ROOT, sandbox } from './sandbox.ts';

const LINKED_PACKAGES = ['@types', 'zod', 'valibot', 'kafkajs'];

/** `serve` starts a server on free ports, and returns once that has printed its addresses. */
const PREAMBLE = `set -eo pipefail
trap 'echo "failed: $BASH_COMMAND" >&2' ERR
trap 'for job in $(jobs -p); do kill $job; done; wait' EXIT
curl() { command curl --silent --show-error --fail --noproxy '*' "$@"; }
serve() {
  local log=$(mktemp -p .)
  maprlite serve --port 0 "$@" >$log 2>&1 &
  until grep -q '^ready' $log; do kill -0 $! || { cat $log >&2; return 1; }; sleep 0.05; done
  on8443=$(grep -oP 'admin=http://\\K\\S+' $log)
  on8243=$(grep -oP 'rest=http://\\K\\S+' $log)
}`;

function shellLine(line) {
  // These set up the checkout and run the tests.
  if (/^(npm|git) /.test(line)) return '';
  return line.replace(/^maprlite serve\b([^&#]*).*/, 'serve$1').replace(/localhost:(8[24]43)/, '$$on$1');
}

/**
 * Runs a page's code blocks in order, as one bash script, in a new home and a folder that has `bin`, `docs` and the package.
 * - An `sh` block must succeed line by line. `maprlite serve` goes on in the background until the page ends, on ports that
 *   stand in for localhost:8443 and localhost:8243.
 * - A `js` or `ts` block is a module that must exit with 0. A `ts` block must also pass a strict type check.
 * - A block with a name after its language, as in "```yaml cluster.yaml", becomes that file. Others are not run.
 */
export function runBlocks(t, markdown) {
  // A page logs in to the server as `id -un`, who must be the user that made its tables.
  const box = sandbox(t, { MAPRLITE_USER: userInfo().username });
  mkdirSync(join(box.folder, 'node_modules'));
  symlinkSync(ROOT, join(box.folder, 'node_modules/maprlite'));
  for (const name of ['bin', 'docs', ...LINKED_PACKAGES.map((each) => `node_modules/${each}`)])
    symlinkSync(join(ROOT, name), join(box.folder, name));

  const blocks = [...markdown.matchAll(/^```(\w*) *(\S*)\n(.*?)^```$/gms)];
  const steps = blocks.flatMap(([, language, name, text], at) => {
    if (name) return `install -D '${box.file(`block-${at}`, text)}' '${name}'`;
    if (language === 'sh') return text.split('\n').map(shellLine);
    if (language !== 'js' && language !== 'ts') return [];
    const module = box.file(`block-${at}.mjs`, transformSync(text, { loader: language, target: 'node20' }).code);
    const flags = '--noEmit --strict --skipLibCheck --module nodenext --target esnext --types node';
    const typeCheck = () => `'${ROOT}/node_modules/.bin/tsc' ${flags} '${box.file(`block-${at}.mts`, text)}' >&2`;
    return [...(language === 'ts' ? [typeCheck()] : []), `node '${module}'`];
  });
  // The page itself has to put the vendor's names on PATH.
  const PATH = [join(ROOT, 'bin'), process.env.PATH].join(delimiter);
  return spawnSync('bash', [box.file('page.sh', [PREAMBLE, ...steps].join('\n'))], {
    cwd: box.folder,
    env: { ...box.processEnv, PATH },
    input: '',
    encoding: 'utf8',
    timeout: 120_000,
  });
}
