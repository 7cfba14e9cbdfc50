export type DecimalMark = 'point' | 'comma';

export interface WrittenNumber {
  /** As a program would write it. */
  readonly digits: string;
  readonly hasFraction: boolean;
  /** It may be an id, a phone number or an address, which a number would change. */
  readonly looksLikeCode: boolean;
}

/** A DOUBLE holds every number of so many digits. */
const SAFE_DIGITS = 15;

function patternFor(mark: string, grouping: string): RegExp {
  const grouped = `[1-9]\\d{0,2}([${grouping}'\u2019\u00a0\u202f ])\\d{3}(?:\\3\\d{3})*`;
  return new RegExp(`^([-+\u2212]?)(${grouped}|\\d*)(?:[${mark}](\\d+))?([eE][-+]?\\d{1,3})?$`);
}

const PATTERNS = { point: patternFor('.', ','), comma: patternFor(',', '.') };
const NETWORK_ADDRESS = /^[12]?\d?\d(\.[012]\d\d){3}$/;

/** Reads a number as people write it: with groups of thousands, a true minus sign, or an exponent. */
export function readNumber(text: string, mark: DecimalMark): WrittenNumber | undefined {
  const [, sign, written = '', group, fraction, exponent = ''] = PATTERNS[mark].exec(text) ?? [];
  if (!written && !fraction) return undefined;
  const whole = group ? written.replaceAll(group, '') : written || '0';
  const digits = `${sign && sign !== '+' ? '-' : ''}${whole}${fraction ? `.${fraction}` : ''}${exponent}`;
  const looksLikeCode =
    /^0\d/.test(whole) ||
    !Number.isFinite(Number(digits)) ||
    (!fraction &&
      (sign === '+' ||
        whole.length > SAFE_DIGITS ||
        /^e\d/i.test(exponent) ||
        group === ' ' ||
        NETWORK_ADDRESS.test(text)));
  return { digits, hasFraction: fraction !== undefined, looksLikeCode };
}

/** Whether the nearest DOUBLE prints as these digits again. */
export function fitsDouble(digits: string): boolean {
  if (digits.length <= SAFE_DIGITS && !/e/i.test(digits)) return true;
  const significant = (text: string): string => text.replace(/e.*|[-.]/gi, '').replace(/^0+|0+$/g, '');
  const wanted = significant(digits);
  const value = Number(digits);
  if (wanted === significant(String(value))) return true;
  return wanted.length > 0 && wanted.length <= 100 && wanted === significant(value.toPrecision(wanted.length));
}
