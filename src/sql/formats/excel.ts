import { Workbook } from '../../formats/excel/workbook.ts';
import { type Cell, textOfCell } from '../../formats/rows.ts';
import type { Value } from '../../ojai/value.ts';
import { type Settings, settingsOf } from '../sources/parameters.ts';
import type { Stage } from '../staging/stage.ts';
import { distinctNames, type FileFormat, type FileInput } from './format.ts';

const PARAMETERS = {
  sheetName: 'text',
  headerRow: 'whole',
  lastRow: 'whole',
  firstColumn: 'whole',
  lastColumn: 'whole',
  allTextMode: 'boolean',
} as const;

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
  extra: readonly [string, Value][],
): Promise<void> {
  const { sheetName, headerRow = 0, lastRow = Number.POSITIVE_INFINITY, firstColumn = 0, lastColumn = 0 } = settings;
  const sheet = sheetName ? book.sheetNamed(sheetName) : book.sheets[0];
  const unnamed = (at: number): string => `field_${at + 1}`;
  let names: readonly string[] | undefined = headerRow < 0 ? [] : undefined;
  let start = Math.max(0, firstColumn - 1);
  let count = 0;
  for await (const rows of sheet ? book.rows(sheet, (text) => file.warn(`${file.path}: ${text}`)) : []) {
    for (const row of rows.filter(({ line }) => line > headerRow)) {
      if (!names && firstColumn === 0) start = row.cells.findIndex((cell) => cell !== '');
      const cells = row.cells.slice(start, lastColumn > 0 ? lastColumn - 1 : undefined);
      if (!names) {
        const headers = Array.from(cells, (cell, at) => textOfCell(cell).replace(/\s+/g, ' ') || unnamed(at));
        names = distinctNames(headers, (name, attempt) => `${name}_${attempt + 1}`);
        stage.learn(new Map(names.map((name) => [name, null])));
      } else if (cells.some((cell) => cell !== '')) {
        if (++count > lastRow || stage.isFull) return;
        const values = Array.from(cells, (cell) => cellValue(cell ?? '', settings.allTextMode === true));
        stage.add(
          new Map([...values.map((value, at): [string, Value] => [names?.[at] ?? unnamed(at), value]), ...extra]),
        );
      }
    }
  }
}

export const excel: FileFormat = ({ parameters, names }) => {
  const settings = settingsOf(PARAMETERS, parameters);
  return {
    implicit: ['_sheets'],
    async read(file, stage) {
      const book = await Workbook.open(file.bytes);
      try {
        const sheets = book.sheets.map(({ name }) => name);
        await readSheet(book, file, stage, settings, names('_sheets') ? [['_sheets', sheets]] : []);
      } finally {
        book.close();
      }
    },
  };
};
