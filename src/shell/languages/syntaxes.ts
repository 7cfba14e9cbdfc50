import type { Syntax } from '../../../commands/core/language.ts';
import { HBASE_SYNTAX } from '../../../commands/hbase/ruby/syntax.ts';
import { SQL_SYNTAX, SQLLINE_SYNTAX } from '../../../commands/sql/shell/syntax.ts';

/** For the terminal's own thread. */
export const SYNTAXES: readonly Syntax[] = [HBASE_SYNTAX, SQL_SYNTAX, SQLLINE_SYNTAX];
