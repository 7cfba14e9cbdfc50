// Makes the text of commands/index.ts, which lists each file of commands/ that exports a command.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { packageFolder } from '../launch.js';
import { exportsOf } from './build/options.mjs';

const nameOf = (file) => `${file.slice(0, -'.ts'.length).replace(/\W(\w)/g, (_, letter) => letter.toUpperCase())}File`;

/** The source of a commands/index.ts that lists these files. */
export function indexOf(files) {
  return `// \`npm run reference\` generates this list of all commands from the files of this folder.
import { commandsIn } from '../src/core/command.ts';
${files.map((file) => `import * as ${nameOf(file)} from './${file}';`).join('\n')}

export const COMMANDS = commandsIn(
${files.map((file) => `  ${nameOf(file)},`).join('\n')}
);
`;
}

export async function commandFiles() {
  const resolveDir = join(packageFolder, 'commands');
  const files = readdirSync(resolveDir, { recursive: true }).filter(
    (file) => file.endsWith('.ts') && file !== 'index.ts',
  );
  const contents = `export { commandsIn } from '../src/core/command.ts';
    ${files.map((file, at) => `export * as file${at} from './${file}';`).join('')}`;
  const exported = await exportsOf({ stdin: { contents, resolveDir } });
  return files.filter((_, at) => exported.commandsIn(exported[`file${at}`]).length > 0).sort();
}
