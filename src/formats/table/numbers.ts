export type DecimalMark = 'point' | 'comma';

export interface WrittenNumber {
  /** As a program would write it. */
  readonly digits: string;
  /** It may be an id, a phone number or an address, which a number would change. */
  readonly looksLikeCode: boolean;
}

/** A DOUBLE holds every number of so many digits. */
export const SAFE_DIGITS = 15;

function patternFor(mark: string, grouping: string): RegExp {
  const grouped = `[1-9]\\d{0,2}([${grouping}'\u2019\u00a0\u202f ])\\d{3}(?:\\3\\d{3})*`;
  return new RegExp(`^([-+\u2212]?)(${grouped}|\\d*)(?:[${mark}](\\d+))?([eE][-+]?\\d{1,3})?$`);
}

const PATTERNS = { point: patternFor('.', ','), comma: patternFor(',', '.') };
const NETWORK_ADDRESS = /^[12]?\d?\d(\.[012]\d\d){3}$/;

const CURRENCY = /^(-?)\p{Sc}\s?|\s?\p{Sc}$/u;

/** Takes the currency sign off an amount, and gives a minus sign to an accountant's (7) or 7-. */
export function bareAmount(text: string): string {
  const signed = text.replace(/^\((.+)\)$|^(.+)-$/, '-$1$2');
  return signed.replace(CURRENCY, '$1');
}

/** Full-width digits and marks, as East Asian keyboards type them, become the usual ones. */
export function narrowed(text: string): string {
  return /^[\uff0b-\uff19]+$/.test(text) ? text.normalize('NFKC') : text;
}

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
  return { digits, looksLikeCode };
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
