import { formatNumber, parseNumber } from '../patterns/decimal-format.ts';

type TypeName = 'VARCHAR' | 'DOUBLE';

interface ScriptedFunction {
  readonly takes: readonly TypeName[];
  readonly returns: TypeName;
  /** No argument is NULL. */
  call(...args: string[]): string | number;
}

/** What the engine has no expression for. Each call leaves it, so these are slower than the other functions. */
export const SCRIPTED_FUNCTIONS: Readonly<Record<string, ScriptedFunction>> = {
  drill_format_number: { takes: ['VARCHAR', 'VARCHAR'], returns: 'VARCHAR', call: formatNumber },
  drill_parse_number: { takes: ['VARCHAR', 'VARCHAR'], returns: 'DOUBLE', call: parseNumber },
  drill_initcap: {
    takes: ['VARCHAR'],
    returns: 'VARCHAR',
    call: (text) => text.toLowerCase().replace(/(?<![\p{L}\p{N}])\p{L}/gu, (letter) => letter.toUpperCase()),
  },
  // The rest take and give bytes in hex.
  drill_read_float: {
    takes: ['VARCHAR'],
    returns: 'DOUBLE',
    call: (hex) => Buffer.from(hex, 'hex')[hex.length === 8 ? 'readFloatBE' : 'readDoubleBE'](),
  },
  drill_write_float: {
    takes: ['DOUBLE', 'DOUBLE'],
    returns: 'VARCHAR',
    call(value, length) {
      const bytes = Buffer.alloc(Number(length));
      bytes[bytes.length === 4 ? 'writeFloatBE' : 'writeDoubleBE'](Number(value));
      return bytes.toString('hex');
    },
  },
  drill_read_utf16: {
    takes: ['VARCHAR'],
    returns: 'VARCHAR',
    call: (hex) => new TextDecoder(/^fffe/i.test(hex) ? 'utf-16le' : 'utf-16be').decode(Buffer.from(hex, 'hex')),
  },
  drill_write_utf16: {
    takes: ['VARCHAR'],
    returns: 'VARCHAR',
    call: (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16().toString('hex'),
  },
};
