import { posix } from 'node:path';
import { invalid } from '../../base/errors.ts';
import { didYouMean } from '../../base/suggest.ts';
import { quote } from '../../base/text.ts';
import type { Bytes, Row, Warn } from '../rows.ts';
import { Scratch } from '../scratch.ts';
import { Archive } from './archive.ts';
import { type SheetContext, SheetHandler } from './sheet.ts';
import { SharedStrings } from './strings.ts';
import { loadStyles } from './styles.ts';

export interface Sheet {
  readonly name: string;
  readonly isHidden: boolean;
  readonly part: string;
}

interface Relationship {
  readonly id: string;
  readonly kind: string;
  readonly part: string;
}

async function relationshipsOf(archive: Archive, part: string): Promise<Relationship[]> {
  const folder = posix.dirname(part);
  const list = posix.join(folder, '_rels', `${posix.basename(part)}.rels`);
  const found: Relationship[] = [];
  if (!archive.has(list)) return found;
  await archive.parseAll(list, {
    open(_, { Id: id, Type: type = '', Target: target = '' }) {
      if (id) found.push({ id, kind: posix.basename(type), part: posix.resolve('/', folder, target).slice(1) });
    },
  });
  return found;
}

/** An .xlsx file, whose sheets are read a row at a time. Close it when done. */
export class Workbook {
  private constructor(
    private readonly file: Scratch,
    private readonly archive: Archive,
    private readonly context: SheetContext,
    /** In the order of their tabs; charts are left out. */
    readonly sheets: readonly Sheet[],
  ) {}

  static async open(pieces: Bytes): Promise<Workbook> {
    const file = await Scratch.of(pieces);
    const strings = new SharedStrings();
    try {
      const archive = await Archive.open(file);
      const main = (await relationshipsOf(archive, '')).find(({ kind }) => kind === 'officeDocument')?.part ?? '';
      if (!/workbook[^/]*\.xml$/i.test(main)) {
        throw invalid('this is a zip archive, but no .xlsx workbook', 'unpack it; or save it as .xlsx or CSV');
      }
      const related = (await relationshipsOf(archive, main)).filter(
        ({ kind, part }) => kind === 'worksheet' || archive.has(part),
      );
      const sheets: Sheet[] = [];
      let countsFrom1904 = false;
      await archive.parseAll(main, {
        open(element, { name = '', state = 'visible', date1904, ...others }) {
          if (date1904) countsFrom1904 = date1904 === '1' || date1904 === 'true';
          const id = Object.entries(others).find(([key]) => key.endsWith(':id'))?.[1];
          const part = related.find((each) => each.id === id && each.kind === 'worksheet')?.part;
          if (element === 'sheet' && part) sheets.push({ name, isHidden: state !== 'visible', part });
        },
      });
      const [stringsPart, stylesPart] = ['sharedStrings', 'styles'].map(
        (wanted) => related.find(({ kind }) => kind === wanted)?.part,
      );
      if (stringsPart) await strings.load(archive, stringsPart);
      const styles = stylesPart ? await loadStyles(archive, stylesPart) : [];
      return new Workbook(file, archive, { strings, styles, countsFrom1904 }, sheets);
    } catch (error) {
      strings.close();
      file.close();
      throw error;
    }
  }

  /** As in Excel, case does not matter. */
  sheetNamed(name: string): Sheet {
    const found = this.sheets.find((sheet) => sheet.name.trim().toLowerCase() === name.trim().toLowerCase());
    if (found) return found;
    const names = this.sheets.map((sheet) => sheet.name);
    throw invalid(`the workbook has no sheet ${quote(name)}`, didYouMean(name, names));
  }

  /** The one visible sheet that holds anything, if there is any. */
  async onlySheet(): Promise<Sheet | undefined> {
    const filled: Sheet[] = [];
    for (const sheet of this.sheets) if (await this.hasRows(sheet)) filled.push(sheet);
    const visible = filled.filter(({ isHidden }) => !isHidden);
    if (visible.length === 1 || filled.length === 0) return visible[0];
    throw invalid(
      `the workbook has data on the sheets ${filled.map(({ name }) => quote(name)).join(', ')}`,
      'choose one with --sheet',
    );
  }

  /** The rows that hold anything, in batches. A formula gives its last result, and text is trimmed. */
  async *rows(sheet: Sheet, warn?: Warn): AsyncGenerator<Row[]> {
    const handler = new SheetHandler(this.context);
    for await (const _ of this.archive.parse(sheet.part, handler)) yield handler.rows.splice(0);
    if (handler.mergedRange) warn?.(`of merged cells, such as ${handler.mergedRange}, only the first has the value`);
  }

  close(): void {
    this.context.strings.close();
    this.file.close();
  }

  private async hasRows(sheet: Sheet): Promise<boolean> {
    for await (const rows of this.rows(sheet)) if (rows.length > 0) return true;
    return false;
  }
}
