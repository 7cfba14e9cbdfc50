import { invalid } from '../../../src/base/errors.ts';
import { type Args, param } from '../../../src/core/command.ts';
import type { Output } from '../../../src/core/output.ts';
import { boolean, choice, path } from '../../../src/core/param-types.ts';
import type { Session } from '../../../src/core/session.ts';
import { condition, fieldList } from '../ojai-types.ts';

export const IMPORT_SAMPLE = 'import customers.jsonl /apps/customers';

export const tableParam = param(path, 'The path of the table', { operand: 'or-flag', required: true, aliases: ['t'] });
export const whereParam = param(condition, 'Only documents that meet this condition', { aliases: ['c'] });
export const fieldsParam = param(fieldList, 'Only these fields; _id appears only if it is named', { aliases: ['f'] });

export const styleParams = {
  pretty: param(boolean, 'Spread each document over several lines', { conflicts: ['yaml'] }),
  withtags: param(boolean, 'Show types as tags such as $numberLong; true by default'),
};

export const viewType = choice('json', 'table');
export const printParams = {
  ...styleParams,
  view: param(viewType, 'Show documents as JSON or as a table', { conflicts: ['json', 'yaml'] }),
};

export function showDocuments(
  documents: Iterable<string>,
  args: Args<typeof printParams>,
  session: Session,
): Extract<Output, { kind: 'documents' }> {
  const isStyled = args.pretty === true || args.withtags === true;
  if (isStyled && args.view === 'table')
    throw invalid('a table has no tags and no indents', 'leave out --pretty and --withtags');
  const style = { pretty: args.pretty ?? session.state.pretty, withTags: args.withtags ?? session.state.withTags };
  return { kind: 'documents', documents, style, view: args.view ?? (isStyled ? 'json' : session.state.view) };
}
