import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { commandsIn } from '../../src/core/command.ts';
import { MAX_WORDS } from '../../src/core/lookup.ts';
import { ROOT } from '../support/sandbox.ts';

/** A word without its dash or Java package. The variants of -ls, such as -lsr, share its file. */
function fileWord(word) {
  if (word === '!') return 'bang';
  return /^-ls/i.test(word) ? 'ls' : word.replace(/^-|^.*\./, '').toLowerCase();
}

test('a command is in the file of its words, or of the words that it shares with its group', async () => {
  const files = readdirSync(join(ROOT, 'commands'), { recursive: true }).filter((file) => file.endsWith('.ts'));
  const misplaced = [];
  let count = 0;
  for (const file of files) {
    for (const { words } of commandsIn(await import(`../../commands/${file.slice(0, -3)}.ts`))) {
      const allowed = words.map(
        (_, at) =>
          `${words
            .slice(0, at + 1)
            .map(fileWord)
            .join('/')}.ts`,
      );
      if (!allowed.includes(file)) misplaced.push(`${words.join(' ')} is in ${file}, not in ${allowed.at(-1)}`);
      assert.ok(words.length <= MAX_WORDS, `${words.join(' ')} has too many words to be found`);
      count++;
    }
  }
  assert.deepEqual(misplaced, []);
  assert.ok(count > 200, `only ${count} commands were checked`);
});
