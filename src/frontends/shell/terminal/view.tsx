import { Box, Text, useCursor, useStdout } from 'ink';
import type { ReactElement } from 'react';
import { type InputLayout, layOutInput, layOutMenu, type Size, type Input as TypedInput } from './layout.ts';
import type { Menu } from './prompt.ts';

/** What stands below the output. */
export type Frame =
  | (TypedInput & { readonly kind: 'input'; readonly menu: Menu | undefined })
  | { readonly kind: 'busy' | 'paused'; readonly text: string }
  | { readonly kind: 'nothing' };

const MAX_MENU_ROWS = 8;

function InputRows({ rows }: Pick<InputLayout, 'rows'>): ReactElement[] {
  return rows.map((spans, row) => (
    // biome-ignore lint/suspicious/noArrayIndexKey: a row is its place
    <Text key={row} wrap="truncate">
      {spans.map(({ text, colour }, at) => (
        // biome-ignore lint/suspicious/noArrayIndexKey: so is a span
        <Text key={at} color={process.env.NO_COLOR ? undefined : colour}>
          {text}
        </Text>
      ))}
    </Text>
  ));
}

function MenuRows({ rows, hidden }: ReturnType<typeof layOutMenu>): ReactElement {
  return (
    <>
      {rows.map((cells) => (
        <Text key={cells[0]?.text} wrap="truncate">
          {cells.map(({ text, isChosen }) => (
            <Text key={text} inverse={isChosen} dimColor={!isChosen}>
              {text}
            </Text>
          ))}
        </Text>
      ))}
      {hidden > 0 && <Text dimColor wrap="truncate">{`${hidden} more; Tab goes through them`}</Text>}
    </>
  );
}

/** A frame cut into the rows of a screen. */
export type Layout =
  | { readonly kind: 'input'; readonly input: InputLayout; readonly choices: ReturnType<typeof layOutMenu> }
  | Exclude<Frame, { kind: 'input' }>;

export function layOut(frame: Frame, size: Size): Layout {
  if (frame.kind === 'nothing') return frame;
  if (frame.kind !== 'input') return { ...frame, text: frame.text.slice(0, size.columns - 1) };
  const { menu } = frame;
  // Ink wipes the terminal, scrollback and all, for a frame as tall as the screen.
  const room = Math.max(1, size.rows - 2);
  const menuRoom = Math.min(MAX_MENU_ROWS, Math.floor(room / 2) - 1);
  const labels = menu && menuRoom > 0 ? menu.candidates.map(({ label }) => label) : [];
  const choices = layOutMenu(labels, menu?.chosen, { ...size, rows: Math.max(1, menuRoom) });
  const rows = room - choices.rows.length - Math.sign(choices.hidden);
  return { kind: 'input', choices, input: layOutInput(frame, { ...size, rows }) };
}

function Input({ input, choices }: Extract<Layout, { kind: 'input' }>): ReactElement {
  useCursor().setCursorPosition(input.cursor);
  return (
    <Box flexDirection="column">
      <InputRows rows={input.rows} />
      <MenuRows {...choices} />
    </Box>
  );
}

export interface ViewProps {
  readonly layout: Layout;
  /** Receives the function that prints above the frame. */
  onWriter(write: (text: string) => void): void;
}

export function View({ layout, onWriter }: ViewProps): ReactElement | null {
  onWriter(useStdout().write);
  if (layout.kind === 'nothing') return null;
  if (layout.kind === 'input') return <Input {...layout} />;
  return (
    <Text inverse={layout.kind === 'paused'} dimColor={layout.kind === 'busy'}>
      {layout.text}
    </Text>
  );
}
