import { invalid } from '../../base/errors.ts';
import { countCharacters } from '../../base/text.ts';

/** A volume's settings for tiering. They are stored, so none may be renamed. No secret is among them. */
export interface TierSettings {
  readonly tieringenable?: boolean;
  /** Once set, it never changes, and nor do `ecscheme` and `tierencryption`. */
  readonly tierid?: number;
  /** Only in a warm tier. */
  readonly ecscheme?: string;
  /** Only in a cold tier. */
  readonly tierencryption?: boolean;
  /** 0 is no rule. */
  readonly tierruleid?: number;
  /** In days. */
  readonly recallexpirytime?: number;
  readonly autooffloadthresholdgb?: number;
  /** In percent of what the tier holds. */
  readonly compactionoverheadthreshold?: number;
}

export const TIER_DEFAULTS = {
  ecscheme: '4+2',
  recallexpirytime: 1,
  autooffloadthresholdgb: 1024,
  compactionoverheadthreshold: 30,
} as const satisfies TierSettings;

const MAX_TIERED_NAME = 98;

export function checkTieredName(name: string, { tieringenable }: TierSettings): void {
  if (!tieringenable || countCharacters(name) <= MAX_TIERED_NAME) return;
  throw invalid(`the name of a tiered volume has at most ${MAX_TIERED_NAME} characters`, 'choose a shorter one');
}
