// The types of `cluster.admin`, from the declarations of the commands.

const comment = (text, indent) => `${indent}/** ${text.replaceAll('*/', '*\\/')} */\n`;
const key = (name) => (/^[a-z]\w*$/i.test(name) ? name : JSON.stringify(name));

function typeOfOne({ placeholder, isBoolean, isJson, completes }) {
  if (!placeholder || isBoolean) return 'boolean';
  if (placeholder === 'n') return 'number';
  if (isJson) return 'string | object';
  if (placeholder === 'time') return 'string | Date';
  if (!Array.isArray(completes)) return /^(name|path|ace|file|url)\b/.test(placeholder) ? 'string' : 'string | number';
  const choices = completes.map((choice) => JSON.stringify(choice)).join(' | ');
  // Otherwise the list may be no more than suggestions.
  return placeholder === completes.join('|') ? choices : `${choices} | (string & {})`;
}

function typeOf({ type, many }) {
  const one = typeOfOne(type);
  return many || type.isList ? `${one} | readonly (${one})[]` : one;
}

function signatureOf({ command, params }, indent) {
  const entries = Object.entries(params);
  const fields = entries.map(([name, param]) => {
    const typed = param.required ? `: ${typeOf(param)}` : `?: ${typeOf(param)} | undefined`;
    return `${comment(param.help, `${indent}  `)}${indent}  readonly ${key(name)}${typed};\n`;
  });
  const mark = entries.some(([, { required }]) => required) ? '' : '?';
  const list = fields.length > 0 ? `params${mark}: {\n${fields.join('')}${indent}}` : '';
  return `${comment(command.summary, indent)}${indent}(${list}): Promise<AdminRows>;\n`;
}

function membersOf(commands, depth) {
  const indent = '  '.repeat(depth + 1);
  const own = commands.filter(({ names }) => names.length === depth).map((each) => signatureOf(each, indent));
  const groups = [...new Set(commands.flatMap(({ names }) => names[depth] ?? []))].sort().map((name) => {
    const below = commands.filter(({ names }) => names[depth] === name);
    return `${indent}readonly ${key(name)}: {\n${membersOf(below, depth + 1)}${indent}};\n`;
  });
  return [...own, ...groups].join('');
}

export function adminTypes(commands) {
  return `\nexport interface Admin {\n${membersOf(commands, 0)}}\n`;
}
