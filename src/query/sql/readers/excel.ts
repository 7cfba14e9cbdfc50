import { invalid } from '../../../base/errors.ts';
import { Workbook } from '../../../formats/excel/workbook.ts';
import { type Cell, textOfCell } from '../../../formats/rows.ts';
import type { Value } from '../../../ojai/value.ts';
import { type Settings, settingsOf } from '../sources/parameters.ts';
import type { Stage } from '../staging/stage.ts';
import { distinctNames, type FileFormat, type FileInput, type ReadRequest } from './format.ts';

const PARAMETERS = {
  sheetName: 'text',
  headerRow: 'whole',
  lastRow: 'whole',
  firstColumn: 'whole',
  lastColumn: 'whole',
  allTextMode: 'boolean',
  repeatMerged: 'boolean',
} as const;
const MERGE_HINT = "say which with TABLE(file(type => 'excel', repeatMerged => true)), or false";

function cellValue(cell: Cell, isAllText: boolean): Value {
  if (cell === '') return null;
  if (typeof cell !== 'object') return isAllText ? String(cell) : cell;
  return isAllText || cell.type === 'text' ? cell.value : { type: cell.type, value: cell.value };
}

async function readSheet(
  book: Workbook,
  file: FileInput,
  stage: Stage,
  settings: Settings<typeof PARAMETERS>,
  { names: isNamed, wants }: ReadRequest,
): Promise<void> {
  const { sheetName, headerRow = 0, lastRow = Number.POSITIVE_INFINITY, firstColumn = 0, lastColumn = 0 } = settings;
  const sheet = sheetName ? book.sheetNamed(sheetName) : book.sheets[0];
  const extra: [string, Value][] = isNamed('_sheets') ? [['_sheets', book.sheets.map(({ name }) => name)]] : [];
  const merged = settings.repeatMerged === undefined ? undefined : settings.repeatMerged ? 'repeat' : 'first';
  const end = lastColumn > 0 ? lastColumn - 1 : Number.POSITIVE_INFINITY;
  const unnamed = (at: number): string => `field_${at + 1}`;
  let names: readonly string[] | undefined = headerRow < 0 ? [] : undefined;
  let start = Math.max(0, firstColumn - 1);
  let count = 0;
  for await (const rows of sheet ? book.rows(sheet, merged, MERGE_HINT) : []) {
    for (const row of rows.filter(({ line }) => line > headerRow)) {
      if (!names && firstColumn === 0)
        start = Math.max(
          0,
          row.cells.findIndex((cell) => cell !== ''),
        );
      const cells = row.cells.slice(start, end);
      const faults = [...(row.faults ?? [])].filter(([column]) => column >= start && column < end);
      if (names && (count >= lastRow || stage.isFull)) return;
      // A query that leaves a column alone does not depend on its values.
      const [, fault] =
        faults.find(([column]) => !names || wants(names[column - start] ?? unnamed(column - start))) ?? [];
      if (fault) throw invalid(fault.message, fault.hint).within(`${file.path}:${row.line}`);
      if (!names) {
        const headers = Array.from(cells, (cell, at) => textOfCell(cell).replace(/\s+/g, ' ') || unnamed(at));
        names = distinctNames(headers, (name, attempt) => `${name}_${attempt + 1}`);
        stage.learn(new Map(names.map((name) => [name, null])));
      } else if (faults.length > 0 || cells.some((cell) => cell !== '')) {
        count++;
        const values = Array.from(cells, (cell) => cellValue(cell ?? '', settings.allTextMode === true));
        stage.add(
          new Map([...values.map((value, at): [string, Value] => [names?.[at] ?? unnamed(at), value]), ...extra]),
        );
      }
    }
  }
}

export const excel: FileFormat = (request) => {
  const settings = settingsOf(PARAMETERS, request.parameters);
  return {
    implicit: ['_sheets'],
    async read(file, stage) {
      const book = await Workbook.open(file.bytes);
      try {
        await readSheet(book, file, stage, settings, request);
      } finally {
        book.close();
      }
    },
  };
};
