// Formats and parses numbers by the patterns of Java's DecimalFormat, which Drill's number functions take.
import { quote } from '../../../base/text.ts';
import { notValid } from '../errors.ts';

/** One side of a pattern of Java's DecimalFormat. */
const SIDE = /^((?:'[^']*'|[^#0,.'])*)([#,]*[0,]*)(?:\.(0*)(#*))?(?:E(0+))?((?:'[^']*'|[^#0'])*)$/;

interface DecimalFormat {
  /** The prefix and the suffix, for a number from 0 up and for a negative one. */
  readonly positive: readonly [string, string];
  readonly negative: readonly [string, string];
  readonly power: number;
  readonly groupSize: number;
  readonly wholeDigits: number;
  readonly exponentDigits: number;
  readonly digits: Intl.NumberFormat;
}

let last: { pattern: string; format: DecimalFormat } | undefined;

function unquoted(text: string): string {
  return text.replace(/'([^']*)'/g, (_, inside: string) => inside || "'");
}

export function decimalFormat(pattern: string): DecimalFormat {
  if (last?.pattern === pattern) return last.format;
  const [positive, negative] = pattern.split(';').map((side) => SIDE.exec(side));
  const [, prefix = '', whole = '', fixed = '', optional = '', exponent = '', suffix = ''] = positive ?? [];
  if (!(whole + fixed + optional) || negative === null || fixed.length + optional.length > 20)
    throw notValid(`${quote(pattern)} is not a pattern for numbers`, "write one such as '#,##0.00'");
  const format: DecimalFormat = {
    positive: [unquoted(prefix), unquoted(suffix)],
    negative: [unquoted(negative?.[1] ?? `-${prefix}`), unquoted(negative?.[6] ?? suffix)],
    power: (prefix + suffix).replace(/'[^']*'/g, '').includes('%') ? 2 : 0,
    groupSize: whole.includes(',') ? whole.length - whole.lastIndexOf(',') - 1 : 0,
    wholeDigits: whole.replace(/[#,]/g, '').length || Number(fixed === ''),
    exponentDigits: exponent.length,
    digits: new Intl.NumberFormat('en-US', {
      useGrouping: false,
      roundingMode: 'halfEven',
      notation: exponent ? 'scientific' : 'standard',
      minimumFractionDigits: fixed.length,
      maximumFractionDigits: fixed.length + optional.length,
    }),
  };
  last = { pattern, format };
  return format;
}

/** The number comes as text, so that a long one keeps its digits. */
export function formatNumber(number: string, pattern: string): string {
  const { positive, negative, power, groupSize, wholeDigits, exponentDigits, digits } = decimalFormat(pattern);
  const [, sign, mantissa, exponent = '0'] = /^(-?)([\d.]+)(?:e(.*))?$/.exec(number) ?? [];
  if (mantissa === undefined) return number;
  const scaled = `${mantissa}e${Number(exponent) + power}` as Intl.StringNumericLiteral;
  const [, whole = '', fraction = '', exponentSign, shown = ''] =
    /^(\d+)(\.\d+)?(?:E(-?)(\d+))?$/.exec(digits.format(scaled)) ?? [];
  const padded = whole.replace(/^0$/, fraction ? '' : '0').padStart(wholeDigits, '0');
  const grouped = groupSize > 0 ? padded.replace(new RegExp(`\\B(?=(\\d{${groupSize}})+$)`, 'g'), ',') : padded;
  const [prefix, suffix] = sign ? negative : positive;
  return `${prefix}${grouped}${fraction}${shown && `E${exponentSign}${shown.padStart(exponentDigits, '0')}`}${suffix}`;
}

export function parseNumber(text: string, pattern: string): number {
  const { positive, negative, power } = decimalFormat(pattern);
  const typed = text.trim();
  for (const side of [positive, negative]) {
    const [prefix, suffix] = side;
    if (!typed.startsWith(prefix) || !typed.endsWith(suffix)) continue;
    const inside = typed.slice(prefix.length, typed.length - suffix.length);
    const [, digits, exponent = '0'] = /^(\d[\d,]*(?:\.\d*)?|\.\d+)(?:E(-?\d+))?$/.exec(inside) ?? [];
    if (digits)
      return Number(`${side === negative ? '-' : ''}${digits.replaceAll(',', '')}e${Number(exponent) - power}`);
  }
  throw new Error(`NumberFormatException: ${text}`);
}
