// Implements `registerFilter`, which adds a program's own filter to HBase's filter language.

import { mistyped } from '../../../base/mistyped.ts';
import { textOf, toBuffer } from '../../../datasets/cells/bytes.ts';
import type { FilterArguments } from '../../../datasets/cells/filters/arguments.ts';
import type { Filter } from '../../../datasets/cells/filters/filter.ts';
import { registerFilter as register } from '../../../datasets/cells/filters/registry.ts';
import type * as Api from '../api/table.ts';
import { returning, textArgument } from '../errors.ts';
import { bytesArgument, exportedCell } from './cells.ts';

function exportedArguments(args: FilterArguments): Api.FilterArguments {
  return {
    count: args.count,
    requireCount: (...allowed) => args.requireCount(...allowed),
    bytes: (index) => toBuffer(args.bytes(index)),
    text: (index) => textOf(args.bytes(index)),
    number: (index) => args.number(index),
    wholeNumber: (index) => args.wholeNumber(index),
    boolean: (index) => args.boolean(index),
  };
}

/** A step that the user's filter lacks stays absent, since a scan does less work without it. */
function adapted(own: Api.Filter): Filter {
  const { isFinished, startRow, acceptsRow, acceptsCell, transformValue, vetoesRow } = own;
  const filter: Filter = {};
  if (isFinished) filter.isFinished = () => isFinished.call(own);
  if (startRow) filter.startRow = () => startRow.call(own);
  if (acceptsRow) filter.acceptsRow = (key) => Boolean(acceptsRow.call(own, toBuffer(key)));
  if (acceptsCell) filter.acceptsCell = (cell) => Boolean(acceptsCell.call(own, exportedCell(cell)));
  if (vetoesRow) filter.vetoesRow = () => vetoesRow.call(own);
  if (transformValue) {
    filter.transform = (cell) => ({
      ...cell,
      value: bytesArgument('the result of transformValue', transformValue.call(own, exportedCell(cell))),
    });
  }
  return filter;
}

export function registerFilter(definition: Api.FilterDefinition): void {
  returning(() => {
    if (typeof definition?.read !== 'function') throw mistyped('read', 'a function', definition?.read);
    register({
      name: textArgument('name', definition.name),
      usage: textArgument('usage', definition.usage),
      read(args) {
        const make = definition.read(exportedArguments(args));
        return () => adapted(make());
      },
    });
  });
}
