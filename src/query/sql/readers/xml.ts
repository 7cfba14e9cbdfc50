import { MaprError } from '../../../base/errors.ts';
import { isMap, MAX_NESTING, type Value, type ValueMap } from '../../../ojai/value.ts';
import { notValid, unreadable } from '../errors.ts';
import { settingsOf } from '../sources/parameters.ts';
import type { Stage } from '../staging/stage.ts';
import { type FileFormat, type FileInput, textIn } from './format.ts';

const saxes = (): typeof import('saxes') => require('saxes');

interface OpenElement {
  readonly name: string;
  readonly children: ValueMap;
  text: string;
}

const withoutPrefix = (name: string): string => name.slice(name.indexOf(':') + 1);

/** An element that repeats makes an array. */
function addChild({ children }: OpenElement, name: string, value: Value): void {
  const earlier = children.get(name);
  if (Array.isArray(earlier)) earlier.push(value);
  else children.set(name, earlier === undefined ? value : [earlier, value]);
}

/** Hands over each element just below `dataLevel`, with the attributes of all that it holds in one map. */
async function readRecords(
  file: FileInput,
  dataLevel: number,
  take: (record: ValueMap) => void,
  stage: Stage,
): Promise<void> {
  const parser = new (saxes().SaxesParser)();
  const open: OpenElement[] = [];
  let attributes: ValueMap = new Map();
  const addText = (text: string): void => {
    const element = open.at(-1);
    if (element && open.length > dataLevel) element.text += text;
  };
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('opentag', (tag) => {
    if (open.push({ name: withoutPrefix(tag.name), children: new Map(), text: '' }) > MAX_NESTING)
      parser.fail('nested too deeply');
    if (open.length <= dataLevel) return;
    const path = open.slice(dataLevel + 1).map(({ name }) => name);
    for (const [name, value] of Object.entries(tag.attributes))
      if (!/^xmlns(:|$)/.test(name)) attributes.set([...path, withoutPrefix(name)].join('_'), String(value));
  });
  parser.on('closetag', () => {
    const { name, children, text } = open.pop() as OpenElement;
    if (children.size > 0 && text.trim()) children.set('#text', text.trim());
    const value = children.size > 0 ? children : text.trim() || null;
    if (open.length > dataLevel) addChild(open.at(-1) as OpenElement, name, value);
    if (open.length !== dataLevel) return;
    take(
      new Map([['attributes', attributes], ...(value === null || isMap(value) ? children : [[name, value] as const])]),
    );
    attributes = new Map();
  });
  try {
    for await (const chunk of textIn(file)) {
      parser.write(chunk);
      if (stage.isFull) return;
    }
    parser.close();
  } catch (error) {
    if (error instanceof MaprError || !(error instanceof Error)) throw error;
    const cause = error.message.replace(/^\d+:\d+: |\.$/g, '');
    throw unreadable(`${file.path}:${parser.line}:${parser.column}`, `Error parsing XML - ${cause}`, 'mend the file');
  }
}

/** The paths at which some record has an array. Where an element stands alone there, it is an array of one. */
class Repeats {
  private readonly paths = new Set<string>();

  note(value: Value, path = ''): void {
    if (isMap(value)) for (const [name, inner] of value) this.note(inner, `${path}/${name}`);
    if (!Array.isArray(value)) return;
    this.paths.add(path);
    for (const item of value) this.note(item, path);
  }

  apply(record: ValueMap, path = ''): ValueMap {
    for (const [name, value] of record) {
      const [own, items] = [`${path}/${name}`, Array.isArray(value) ? value : [value]];
      for (const item of items) if (isMap(item)) this.apply(item, own);
      if (this.paths.has(own) && value !== null) record.set(name, items);
    }
    return record;
  }
}

export const xml: FileFormat = ({ parameters }) => {
  const { dataLevel = 1 } = settingsOf({ dataLevel: 'whole' } as const, parameters);
  if (dataLevel < 1) throw notValid('dataLevel starts at 1', 'at 1, the children of the root element are the rows');
  const repeats = new Repeats();
  return {
    survey: (file, stage) => readRecords(file, dataLevel, (record) => repeats.note(record), stage),
    read: (file, stage) => readRecords(file, dataLevel, (record) => stage.add(repeats.apply(record)), stage),
  };
};
