// A bundle of its own, as the shell is: Ink takes several times longer to load than a command takes to run.
import { Box, render, Text, useApp, useInput, useStdout } from 'ink';
import { type ReactElement, useEffect, useState } from 'react';
import { escapeControls } from '../../../base/text.ts';
import { inLiveOrder, type LiveColumn, type LiveFrame, type LiveTable } from '../../../core/output.ts';

const ENTER_SCREEN = '\x1b[?1049h\x1b[H';
const LEAVE_SCREEN = '\x1b[?1049l\x1b[?25h';
/** The title, the headings, the help, and the line that Ink needs below a frame. */
const OTHER_ROWS = 4;
const NAME_WIDTHS = { least: 10, most: 30 };

interface Cells {
  readonly column: LiveColumn;
  readonly texts: readonly string[];
  readonly width: number;
}

/** The columns that fit. The first and the sorted one always show. */
function layOut(table: LiveTable, lines: LiveFrame['lines'], sorted: number, room: number): Cells[] {
  const all = table.columns.map((column): Cells => {
    const texts = lines.map(
      ({ row }) => column.show?.(Number(row[column.name])) ?? escapeControls(String(row[column.name])),
    );
    const widest = Math.max(column.title.length, ...texts.map(({ length }) => length));
    return {
      column,
      texts,
      width: column.show ? widest + 2 : Math.min(NAME_WIDTHS.most, Math.max(NAME_WIDTHS.least, widest)),
    };
  });
  const isFixed = (at: number): boolean => at === 0 || at === sorted;
  let left = all.reduce((rest, { width }, at) => rest - (isFixed(at) ? width : 0), room);
  return all.filter(({ width }, at) => {
    if (!isFixed(at)) left -= width;
    return isFixed(at) || left >= 0;
  });
}

function Cell({ cells, children, isMarked }: { cells: Cells; children: string; isMarked?: boolean }): ReactElement {
  return (
    <Box width={cells.width} flexShrink={0} justifyContent={cells.column.show ? 'flex-end' : 'flex-start'}>
      <Text wrap="truncate" bold={isMarked !== undefined} inverse={isMarked === true}>
        {children}
      </Text>
    </Box>
  );
}

function LiveView({ table, first }: { table: LiveTable; first: LiveFrame }): ReactElement {
  const { exit } = useApp();
  const { stdout } = useStdout();
  const { columns } = table;
  const [frame, setFrame] = useState(first);
  const [sorted, setSorted] = useState(columns.findIndex(({ name }) => name === table.sortedBy));
  const [scrolled, setScrolled] = useState(0);
  const height = Math.max(1, (stdout.rows || 24) - OTHER_ROWS);
  const lastStart = Math.max(0, frame.lines.length - height);

  useEffect(() => {
    const update = (): void => {
      try {
        setFrame(table.read());
      } catch (error) {
        exit(error as Error);
      }
    };
    const timer = setInterval(update, table.intervalMs);
    stdout.on('resize', update);
    return () => {
      clearInterval(timer);
      stdout.off('resize', update);
    };
  }, [table, exit, stdout]);

  useInput((input, key) => {
    if (input === 'q' || key.escape) exit();
    if (key.leftArrow || key.rightArrow)
      setSorted((at) => (at + (key.leftArrow ? columns.length - 1 : 1)) % columns.length);
    if (key.upArrow || key.downArrow)
      setScrolled((at) => Math.max(0, Math.min(lastStart, at + (key.upArrow ? -1 : 1))));
  });

  const start = Math.min(scrolled, lastStart);
  const lines = inLiveOrder(frame, columns[sorted]?.name ?? '').slice(start, start + height);
  const shown = layOut(table, lines, sorted, stdout.columns || 80);
  const place = lastStart > 0 ? `   ↑↓ ${start + 1}-${start + lines.length} of ${frame.lines.length}` : '';
  return (
    <Box flexDirection="column" width="100%" overflowX="hidden">
      <Text wrap="truncate">{frame.title}</Text>
      <Box>
        {shown.map((cells) => (
          <Cell key={cells.column.name} cells={cells} isMarked={cells.column === columns[sorted]}>
            {cells.column.title}
          </Cell>
        ))}
      </Box>
      {lines.map(({ row, trend }, at) => (
        <Box key={String(row[columns[0]?.name ?? ''])}>
          {shown.map((cells) => (
            <Cell key={cells.column.name} cells={cells}>
              {cells.texts[at] ?? ''}
            </Cell>
          ))}
          <Text color="cyan" wrap="truncate-start">{`  ${trend}`}</Text>
        </Box>
      ))}
      {frame.note && <Text>{frame.note}</Text>}
      <Text dimColor wrap="truncate">{`←→ order: ${columns[sorted]?.name}${place}   q leave`}</Text>
    </Box>
  );
}

/** Takes over the terminal until the user leaves, and then gives it back as it was. */
export async function watch(table: LiveTable): Promise<void> {
  const first = table.read();
  process.stdout.write(ENTER_SCREEN);
  const view = render(<LiveView table={table} first={first} />, { patchConsole: false });
  const stop = (): void => view.unmount();
  process.on('SIGTERM', stop);
  try {
    await view.waitUntilExit();
  } finally {
    process.off('SIGTERM', stop);
    process.stdout.write(LEAVE_SCREEN);
  }
}
