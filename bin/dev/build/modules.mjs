// Turns each source file into a function that returns its exports, and that reaches others as `imports.m7.name`.
import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join, posix } from 'node:path';
import { build, transform } from 'esbuild';
import { packageFolder } from '../../launch.js';
import { COMMON_JS } from './options.mjs';

// These match what esbuild prints, not all that a person could write.
const IMPORT = /^import (.+?) from "([^"]+)";\n/gms;
const EXPORT_ALL = /^export \* from "([^"]+)";\n/gm;
const EXPORT_LIST = /^export \{([^}]*)\};\n/gm;
const DYNAMIC_IMPORT = /\bimport\("([^"]+)"\)/g;

const COMPACT = { minifyWhitespace: true, minifySyntax: true, legalComments: 'eof', lineLimit: 200 };

/** Loading node:module takes most of a millisecond, and each module is handed a `require` anyway. */
const STAND_INS = { 'src/base/lazy.ts': { 'node:module': 'return { createRequire: () => require };' } };

/** `a, b as c` as pairs of the name before and after the `as`. */
function pairsIn(list) {
  const names = list.split(',').map((item) => item.trim().split(' as '));
  return names.filter(([name]) => name).map(([before, after = before]) => [before, after]);
}

/** The pairs of an exported and a local name in what follows `import`. The whole module is named `*`. */
function bindingsIn(clause) {
  const [, outside, list = ''] = /^([^{]*)(?:\{([^}]*)\})?$/.exec(clause);
  const whole = pairsIn(outside).map(([name, local]) => [name === '*' ? name : 'default', local]);
  return [...whole, ...pairsIn(list)];
}

/** The modules that an entry file reaches. Each has a `name`, an `id` and, once `translate` has ended, a `body`. */
export class Modules {
  byName = new Map();
  #pending = [];

  constructor(entry) {
    this.#find(entry);
  }

  async translate() {
    while (this.#pending.length > 0)
      await Promise.all(this.#pending.splice(0).map((each) => this.#translateSource(each)));
    // Only now is it known which of their exports are used.
    await Promise.all([...this.byName.values()].filter(({ body }) => body === undefined).map(bundlePackage));
    return [...this.byName.values()];
  }

  #find(name, body) {
    if (!this.byName.has(name)) {
      const module = { name, id: `m${this.byName.size}`, body, used: new Set() };
      this.byName.set(name, module);
      if (/\.tsx?$/.test(name)) this.#pending.push(module);
    }
    return this.byName.get(name);
  }

  /** The expression for one export of what `importer` names by `specifier`. */
  #reference(importer, specifier, exported) {
    const path = posix.join(posix.dirname(importer), specifier);
    const standIn = STAND_INS[importer]?.[specifier];
    const module = standIn
      ? this.#find(`${specifier} for ${importer}`.replace(/\.ts$/, ''), standIn)
      : specifier.startsWith('.')
        ? this.#find(path.endsWith('.json') ? `./${path}` : path)
        : this.#find(specifier, isBuiltin(specifier) ? `return require("${specifier}");` : undefined);
    module.used.add(exported);
    const isWhole = exported === '*' || (exported === 'default' && isBuiltin(specifier));
    return `imports.${module.id}${isWhole ? '' : `.${exported}`}`;
  }

  async #translateSource(module) {
    const { name } = module;
    const source = readFileSync(join(packageFolder, name), 'utf8');
    const obstacle = /^(export let|import '|(const|let|function) imports\b)/m.exec(source);
    if (obstacle) throw new Error(`${name}: a module that is loaded on first use cannot have "${obstacle[0]}"`);
    const { code } = await transform(source, {
      loader: 'ts',
      format: 'esm',
      target: 'node20',
      sourcefile: name,
      define: COMMON_JS.define,
    });
    const define = {};
    const exports = [];
    const rest = code
      .replace(IMPORT, (_, clause, specifier) => {
        for (const [exported, local] of bindingsIn(clause)) define[local] = this.#reference(name, specifier, exported);
        return '';
      })
      .replace(EXPORT_ALL, (_, specifier) => {
        exports.push(`...${this.#reference(name, specifier, '*')}`);
        return '';
      })
      .replace(EXPORT_LIST, (_, list) => {
        exports.push(...pairsIn(list).map(([local, exported]) => `${exported}: ${local}`));
        return '';
      })
      .replace(DYNAMIC_IMPORT, (_, specifier) => `Promise.resolve(${this.#reference(name, specifier, '*')})`);
    const body = `"use strict";${rest}return {${exports.join()}};`;
    module.body = (await transform(body, { ...COMPACT, define, sourcefile: name })).code;
  }
}

async function bundlePackage(module) {
  const { name, used } = module;
  const contents = used.has('*')
    ? `module.exports = require("${name}");`
    : `export { ${[...used].join()} } from "${name}";`;
  const { outputFiles } = await build({
    ...COMMON_JS,
    ...COMPACT,
    minifyIdentifiers: true,
    stdin: { contents, resolveDir: packageFolder },
    write: false,
  });
  module.body = `const module = {};${outputFiles[0].text}\nreturn module.exports;`;
}

export function definitionOf({ name, body }) {
  return `// ${name}\nfunction (imports, require, __filename) {${body}\n}`;
}
