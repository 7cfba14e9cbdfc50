import { HBASE } from '../../../../commands/hbase/shell/language.ts';
import { SQL, SQLLINE } from '../../../../commands/sqlline/language.ts';
import type { Language } from '../../../core/language.ts';

/** For the terminal's worker. Each has its syntax in syntaxes.ts. */
export const LANGUAGES: readonly Language[] = [HBASE, SQL, SQLLINE];
