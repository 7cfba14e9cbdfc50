// Reads a YAML file as nodes that know their line and column.
import type { Document, LineCounter, Node } from 'yaml';
import { invalid, MaprError } from '../../base/errors.ts';
import { quote } from '../../base/text.ts';
import { decodeText } from '../../formats/text-decoding.ts';
import { yaml } from '../../formats/yaml/library.ts';
import { hintFor } from '../../formats/yaml/reader.ts';
import { YamlValues } from '../../formats/yaml/values.ts';
import { exactNumber } from '../../ojai/numbers.ts';
import type { Value } from '../../ojai/value.ts';
import type { ByteSource } from '../transfer/sources.ts';

const MAX_CHARACTERS = 16 * 2 ** 20;
/** Aliases can make a short text stand for a huge one. */
const MAX_ALIAS_USES = 100_000;
const MAX_MERGE_DEPTH = 20;

class YamlFile {
  private readonly values = new YamlValues(exactNumber);
  private readonly targets = new Map<Node, Node | undefined>();
  private readonly converted = new Set<Node>();
  private aliasUses = 0;

  constructor(
    private readonly name: string,
    private readonly text: string,
    private readonly lines: LineCounter,
    document: Document,
  ) {
    const anchors = new Map<string, Node>();
    yaml().visit(document, {
      Node: (_, node) => {
        if (yaml().isAlias(node)) this.targets.set(node, anchors.get(node.source));
        else if (node.anchor) anchors.set(node.anchor, node);
      },
    });
  }

  placeAt(offset: number): string {
    const { line, col } = this.lines.linePos(offset);
    return `${this.name}:${line}:${col}`;
  }

  /** `YamlValues` knows only the anchors that it has met, so it is first shown those that the node refers to. */
  recordOf(node: Node | undefined): Value {
    yaml().visit(node ?? null, {
      Alias: (_, alias) => {
        const target = this.targets.get(alias);
        if (!target || this.converted.has(target)) return;
        this.converted.add(target);
        this.recordOf(target);
      },
    });
    return this.values.recordOf(node ?? null, this.text);
  }

  /** `near` is the offset to blame for a value that was left out. */
  partOf(given: unknown, near = 0): Part {
    if (!yaml().isNode(given)) return new Part(this, undefined, near);
    const offset = given.range?.[0] ?? near;
    if (!yaml().isAlias(given)) return new Part(this, given, offset);
    const part = new Part(this, this.targets.get(given), offset);
    if (!this.targets.get(given))
      throw part.fault(`no anchor &${given.source} comes before this alias`, 'quote text that starts with *');
    if (++this.aliasUses > MAX_ALIAS_USES)
      throw part.fault(`aliases are used more than ${MAX_ALIAS_USES} times`, 'split the file');
    return part;
  }
}

export interface Field {
  readonly keyPlace: string;
  readonly value: Part;
}

/** A node of a YAML file, which knows its line and column. */
export class Part {
  constructor(
    private readonly file: YamlFile,
    private readonly node: Node | undefined,
    private readonly offset: number,
  ) {}

  get place(): string {
    return this.file.placeAt(this.offset);
  }

  get shape(): 'map' | 'list' | 'text' | 'nothing' {
    const { node } = this;
    if (yaml().isMap(node)) return 'map';
    if (yaml().isSeq(node)) return 'list';
    return yaml().isScalar(node) && node.value !== null ? 'text' : 'nothing';
  }

  fault(cause: string, hint: string): MaprError {
    return invalid(cause, hint).within(this.place);
  }

  /** A single value as it was written, so that 0755 and 1e3 stay what they are. */
  text(): string {
    if (this.shape === 'nothing') throw this.fault('the value is missing', "give one, or '' for the empty text");
    if (!yaml().isScalar(this.node))
      throw this.fault(`expected a single value, not a ${this.shape}`, 'quote text that holds brackets or ": "');
    const text = this.node.source ?? '';
    if (text.isWellFormed() && !text.includes('\0')) return text;
    throw this.fault('the text holds a NUL or half of a surrogate pair', 'remove that escape');
  }

  items(hint: string): Part[] {
    if (this.shape === 'nothing') return [];
    if (!yaml().isSeq(this.node)) throw this.fault('expected a list', hint);
    return this.node.items.map((item) => this.file.partOf(item, this.offset));
  }

  /** The keys of a map, with those that it merges in by `<<`. */
  fields(hint: string, depth = 0): Map<string, Field> {
    if (!yaml().isMap(this.node)) throw this.fault('expected keys with values', hint);
    if (depth > MAX_MERGE_DEPTH) throw this.fault('<< leads round in a circle, or too deep', 'write the keys out');
    const [own, merged] = [new Map<string, Field>(), new Map<string, Field>()];
    for (const pair of this.node.items) {
      const key = this.file.partOf(pair.key, this.offset);
      const value = this.file.partOf(pair.value, key.offset);
      const name = key.text();
      if (own.has(name)) throw key.fault(`the key ${quote(name)} is repeated`, 'start each item of a list with "- "');
      if (name !== '<<') own.set(name, { keyPlace: key.place, value });
      else {
        for (const model of value.shape === 'list' ? value.items(hint).reverse() : [value])
          for (const field of model.fields('<< takes the alias of a map', depth + 1)) merged.set(...field);
      }
    }
    return new Map([...merged, ...own]);
  }

  /** As `import` reads a record of a YAML file. */
  record(): Value {
    const { file } = this;
    try {
      return file.recordOf(this.node);
    } catch (error) {
      throw error instanceof MaprError
        ? error.within(file.placeAt(error.details.excerpt?.offset ?? this.offset))
        : error;
    }
  }
}

/** The one document of a YAML file. */
export async function readYaml(source: ByteSource): Promise<Part> {
  const { name } = source;
  let whole = '';
  for await (const chunk of decodeText(source.read(), source)) {
    whole += chunk;
    if (whole.length > MAX_CHARACTERS)
      throw invalid('the file has more than 16 MB', 'move starting data into files of its own').within(name);
  }
  const text = whole.replace(/\r\n?/g, '\n');
  const lineCounter = new (yaml().LineCounter)();
  const options = { lineCounter, intAsBigInt: true, uniqueKeys: false, prettyErrors: false };
  const document = yaml().parseDocument(text, options);
  const fault = document.errors[0] ?? document.warnings.find(({ code }) => code === 'TAG_RESOLVE_FAILED');
  const file = new YamlFile(name, text, lineCounter, fault ? new (yaml().Document)() : document);
  if (!fault) return file.partOf(document.contents);
  const error =
    fault.code === 'MULTIPLE_DOCS'
      ? invalid('a second YAML document starts here', 'remove the ---, and name each section once')
      : invalid(
          fault.message,
          /^[!&]/.test(text.slice(fault.pos[0])) ? 'quote text that starts with ! or &' : hintFor(text),
        );
  throw error.with({ place: file.placeAt(fault.pos[0]), excerpt: { text, offset: fault.pos[0] } });
}
