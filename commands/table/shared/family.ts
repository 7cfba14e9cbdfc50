// The flags of a column family's settings.
import { type Args, argsOf, type ParamType, param } from '../../../src/core/command.ts';
import { ace, boolean, choice, integer, policyNames } from '../../../src/core/param-types.ts';
import { type FamilySettings, FOREVER } from '../../../src/datasets/table/definition.ts';
import { COMPRESSIONS } from '../../../src/storage/files/compression.ts';

const ttl: ParamType<number> = {
  placeholder: 'seconds',
  parse: (typed, context) => integer(0, FOREVER).parse(typed, context) % FOREVER,
};

const settingParams = {
  readperm: param(ace, "Who may read its data; by default the table's defaultreadperm, and so on"),
  writeperm: param(ace, 'Who may write its data'),
  traverseperm: param(ace, 'Who may pass through it to a family inside (JSON tables)'),
  appendperm: param(ace, 'Who may append to and increment its cells (binary tables)'),
  versionperm: param(ace, 'Who may change its numbers of versions (binary tables)'),
  compressionperm: param(ace, 'Who may change its compression'),
  memoryperm: param(ace, 'Who may change its -inmemory'),
  minversions: param(integer(0, FOREVER), 'The newest versions that outlive the TTL; 0 by default (binary tables)'),
  maxversions: param(integer(1, FOREVER), 'The most versions to keep; 1 by default (binary tables)'),
  ttl: param(
    ttl,
    'How long its data lives after the last write to it, or a cell after its timestamp; 0, the default, is forever',
  ),
  inmemory: param(boolean, 'Prefer to keep it in memory', { recorded: true }),
  compression: param(choice(...COMPRESSIONS), "Its compression; by default that of the table's directory", {
    recorded: true,
  }),
};

export const familyParams = {
  ...settingParams,
  securitypolicy: param(policyNames, "Its security policies; '' is none (JSON tables)"),
};

export function settingsFrom(args: Args<typeof familyParams>): Partial<FamilySettings> {
  return { ...argsOf(settingParams, args), ...(args.securitypolicy && { tags: args.securitypolicy }) };
}
