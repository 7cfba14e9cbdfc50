// Opens Excel workbooks, chooses the sheet to import, and streams its rows.
import { posix } from 'node:path';
import { invalid } from '../../base/errors.ts';
import { didYouMean } from '../../base/suggest.ts';
import { quote } from '../../base/text.ts';
import { peek } from '../peek.ts';
import { type Bytes, type Row, textOfCell, type Warn } from '../rows.ts';
import { Scratch } from '../scratch.ts';
import { Archive, isSet } from './archive.ts';
import { type MergeRule, Merges } from './merges.ts';
import { type SheetContext, SheetHandler, type SheetRow } from './sheet.ts';
import { SharedStrings } from './strings.ts';
import { loadStyles } from './styles.ts';

const SAMPLE_ROWS = 100;
const NAME_OF_NOTES = /^(notes?|read ?me|info(rmation)?|about|cover|instructions?|help)$/i;
const MERGE_HINT = 'say which with --merged repeat or --merged first';
const SENTENCE = /^(\S+\s+){4}/;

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

/** Whether a sheet may be the one to import: a table, or a single column that is not one of notes. */
function holdsData(name: string, rows: readonly Row[]): boolean {
  const filled = rows.map(({ cells }) => cells.filter((cell) => cell !== ''));
  if (filled.filter((cells) => cells.length > 1).length > 1) return true;
  const sentences = filled.filter(([cell]) => SENTENCE.test(textOfCell(cell)));
  return rows.length > 1 && !NAME_OF_NOTES.test(name.trim()) && sentences.length * 2 < rows.length;
}

/** An .xlsx file, whose sheets are read a row at a time. Close it when done. */
export class Workbook {
  private constructor(
    private readonly file: Scratch,
    private readonly archive: Archive,
    private readonly context: SheetContext,
    /** The sheets in tab order, without charts. */
    readonly sheets: readonly Sheet[],
  ) {}

  static async open(chunks: Bytes): Promise<Workbook> {
    const file = await Scratch.of(chunks);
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
      let awaitsCalculation = false;
      await archive.parseAll(main, {
        open(element, { name = '', state = 'visible', date1904, fullCalcOnLoad, ...others }) {
          countsFrom1904 ||= isSet(date1904);
          awaitsCalculation ||= isSet(fullCalcOnLoad);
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
      return new Workbook(file, archive, { strings, styles, countsFrom1904, awaitsCalculation }, sheets);
    } catch (error) {
      strings.close();
      file.close();
      throw error;
    }
  }

  /** Finds a sheet by name, ignoring case as Excel does. */
  sheetNamed(name: string): Sheet {
    const found = this.sheets.find((sheet) => sheet.name.trim().toLowerCase() === name.trim().toLowerCase());
    if (found) return found;
    const names = this.sheets.map((sheet) => sheet.name);
    throw invalid(`the workbook has no sheet ${quote(name)}`, didYouMean(name, names));
  }

  /**
   * Chooses the sheet to import: the only visible one with content, or else the only one with data rather than notes.
   */
  async mainSheet(warn: Warn): Promise<Sheet | undefined> {
    const filled: (Sheet & { isData: boolean })[] = [];
    for (const sheet of this.sheets) {
      const { start, close } = await peek(this.storedRows(sheet), SAMPLE_ROWS);
      await close();
      const rows = start.flat();
      if (rows.length > 0) filled.push({ ...sheet, isData: holdsData(sheet.name, rows) });
    }
    if (filled.length === 0) return undefined;
    const visible = filled.filter(({ isHidden }) => !isHidden);
    const [main, rival] = visible.length > 1 ? visible.filter(({ isData }) => isData) : visible;
    const namesOf = (sheets: readonly Sheet[]): string => sheets.map(({ name }) => quote(name)).join(', ');
    if (!main || rival) throw invalid(`the workbook has data on ${namesOf(filled)}`, 'choose a sheet with --sheet');
    const others = namesOf(filled.filter((sheet) => sheet !== main));
    if (others) warn(`read the sheet ${quote(main.name)}, and not ${others}; --sheet chooses another`);
    return main;
  }

  /**
   * The rows that hold anything, in batches. A formula gives its last result, and text is trimmed. Without a rule,
   * merged cells repeat their value, but a merged number is a fault with this hint.
   */
  async *rows(sheet: Sheet, merged?: MergeRule, hint = MERGE_HINT): AsyncGenerator<SheetRow[]> {
    const merges =
      merged === 'first' ? undefined : await Merges.of(this.archive, sheet.part, merged ? undefined : hint);
    for await (const rows of this.storedRows(sheet)) {
      for (const row of rows) merges?.fill(row);
      yield rows;
    }
  }

  private async *storedRows(sheet: Sheet): AsyncGenerator<SheetRow[]> {
    const handler = new SheetHandler(this.context);
    for await (const _ of this.archive.parse(sheet.part, handler)) yield handler.rows.splice(0);
  }

  close(): void {
    this.context.strings.close();
    this.file.close();
  }
}
