// The flags of a volume's tiering.
import { invalid } from '../../../src/base/errors.ts';
import { quote } from '../../../src/base/text.ts';
import { type ParamType, param } from '../../../src/core/command.ts';
import { boolean, integer, text } from '../../../src/core/param-types.ts';

const scheme: ParamType<string> = {
  placeholder: 'data+parity',
  parse(typed) {
    if (/^([2-9]|1[0-6])\+[1-8]$/.test(typed)) return typed;
    throw invalid(`${quote(typed)} is not a scheme`, 'give 2 to 16 data shards and 1 to 8 of parity, as in 4+2');
  },
};

const phrase: ParamType<string> = {
  placeholder: 'key',
  parse(typed) {
    if (typed === 'auto' || typed.length >= 32) return typed;
    throw invalid('a key has at least 32 characters', 'give one, or auto for a random key');
  },
};

const thresholdParams = {
  recallexpirytime: param(integer(1, 7500), 'The days for which recalled data stays local; 1 by default'),
  autooffloadthresholdgb: param(integer(0), 'The local GB past which the automatic schedule offloads; 1024 by default'),
  compactionoverheadthreshold: param(
    integer(0, 100),
    'The percent of dead data in the tier from which the automatic schedule compacts; 30 by default',
  ),
};

/** The flags that can be given only as the volume gets its tier. */
const fixedParams = {
  ecscheme: param(scheme, 'The shards of each object in a warm tier; 4+2 by default'),
  tierencryption: param(boolean, 'Encrypt what goes to a cold tier; true by default'),
  tierkey: param(phrase, 'What the key for that is made from; auto, the default, is random', { secret: true }),
};

/** The flags of `volume create` and `volume modify` that are about tiering. */
export const tierParams = {
  tieringenable: param(boolean, 'Let its files be offloaded to a tier; only at creation'),
  tiername: param(text('name'), 'Its tier, which it keeps for good'),
  ecenable: param(boolean, 'Enable tiering, with a warm tier of its own unless -tiername names one'),
  tieringrule: param(text('name'), "The rule for which files are offloaded; '', the default, offloads all"),
  ...thresholdParams,
  ...fixedParams,
};
