import { runInThisContext } from 'node:vm';
import { linker } from '../../launch.js';
import { definitionOf } from './modules.mjs';

/** Each way to type a command, in lower case. Under a compat name, its first word may be the program's. */
function spellingsOf({ dialect, words, aliases = [], shortForm }) {
  const lists = [words, shortForm, words[0] === dialect && words.slice(1)].filter((list) => list?.length > 0);
  const aliased = lists.flatMap((list) => [list, ...aliases.map((alias) => list.with(-1, alias))]);
  return aliased.map((list) => list.join(' ').toLowerCase());
}

/** Replaces commands/candidates.ts with a table from spellings to the modules that declare them. */
export function tabulateCandidates(modules) {
  const named = (wanted) => modules.find(({ name }) => name === wanted);
  const load = linker((id) => runInThisContext(`(${definitionOf(modules[id.slice(1)])})`));
  const { COMMANDS } = load(named('commands/index.ts').id);
  const files = modules.filter(({ name }) => /^commands\/(?!(index|candidates)\.ts)/.test(name));
  const spelled = COMMANDS.flatMap((command) => {
    const { id } = files.find((file) => Object.values(load(file.id)).includes(command));
    return spellingsOf(command).map((spelling) => ({ spelling, id }));
  });
  // The words of one command can be the start of another's.
  const idsOf = (start) => spelled.flatMap(({ spelling, id }) => (`${spelling} `.startsWith(`${start} `) ? id : []));
  const table = Object.fromEntries(spelled.map(({ spelling }) => [spelling, [...new Set(idsOf(spelling))].join()]));
  const mostWords = Math.max(...COMMANDS.map(({ words }) => words.length));
  named('commands/candidates.ts').body = `
    const table = { __proto__: null, ${JSON.stringify(table).slice(1)};
    function candidatesFor(words) {
      const starts = words.slice(0, ${mostWords}).map((_, at) => words.slice(0, at + 1).join(' ').toLowerCase());
      const ids = table[starts.findLast((start) => start in table)]?.split(',') ?? [];
      return imports.${named('src/core/command.ts').id}.commandsIn(...ids.map((id) => imports[id]));
    }
    return { candidatesFor };`;
}
