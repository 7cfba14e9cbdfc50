import { HBASE_SYNTAX } from '../../../../commands/hbase/shell/syntax.ts';
import { SQL_SYNTAX, SQLLINE_SYNTAX } from '../../../../commands/sqlline/syntax.ts';
import type { Syntax } from '../../../core/language.ts';

/** For the terminal's own thread. */
export const SYNTAXES: readonly Syntax[] = [HBASE_SYNTAX, SQL_SYNTAX, SQLLINE_SYNTAX];
