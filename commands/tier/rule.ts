import { defineCommand, type ParamType, param } from '../../src/core/command.ts';
import { Listing } from '../../src/core/listing.ts';
import { say } from '../../src/core/output.ts';
import { text } from '../../src/core/param-types.ts';
import { parseRule } from '../../src/storage/tiers/rule-expression.ts';
import { type TierRule, TierRules } from '../../src/storage/tiers/rules.ts';

const CREATE = "tier rule create -name old -expr 'm:30d & s:1m'";
const nameParam = param(text('name'), 'The name of the rule', { required: true });

const expression: ParamType<string> = {
  placeholder: 'expression',
  parse(typed) {
    parseRule(typed);
    return typed.trim().replace(/\s/g, ' ');
  },
};

const ruleParams = {
  name: nameParam,
  expr: param(expression, "The files to offload; p is all of them, and '' is none", { required: true }),
};

/** Only `tier rule info` says whether it is in use. */
const ruleListing = new Listing<TierRule & { isInUse?: boolean }>([
  { name: 'expression', get: ({ expression }) => expression },
  { name: 'inuse', get: ({ isInUse }) => isInUse?.toString() },
  { name: 'rulename', get: ({ name }) => name },
  { name: 'ruleid', isNumeric: true, get: ({ id }) => String(id) },
]);

export const tierRuleCreate = defineCommand({
  dialect: 'maprcli',
  words: ['tier', 'rule', 'create'],
  summary: 'Create a rule for which files a volume offloads',
  details:
    'Its terms are u:<user>, g:<group>, m:<n>d (unchanged for longer), a:<n>s or a:<n>d (unread for longer) and ' +
    's:<n>b|k|m|g (larger than). Join them with &, | and brackets.',
  params: ruleParams,
  examples: [[CREATE]],
  run({ name, expr }, { cluster }) {
    new TierRules(cluster.volumes).create(cluster.caller, name, expr);
    return say(`Successfully created rule: '${name}'`);
  },
});

export const tierRuleModify = defineCommand({
  dialect: 'maprcli',
  words: ['tier', 'rule', 'modify'],
  summary: 'Replace the expression of a rule; what is offloaded stays so',
  params: ruleParams,
  examples: [[CREATE, 'tier rule modify -name old -expr m:365d']],
  run({ name, expr }, { cluster }) {
    new TierRules(cluster.volumes).modify(cluster.caller, name, expr);
    return say(`Successfully updated rule: '${name}'`);
  },
});

export const tierRuleRemove = defineCommand({
  dialect: 'maprcli',
  words: ['tier', 'rule', 'remove'],
  summary: 'Remove a rule that no volume uses',
  params: { name: nameParam },
  examples: [[CREATE, 'tier rule remove -name old']],
  run({ name }, { cluster }) {
    new TierRules(cluster.volumes).remove(cluster.caller, name);
    return say(`Successfully deleted rule: '${name}'`);
  },
});

export const tierRuleInfo = defineCommand({
  dialect: 'maprcli',
  words: ['tier', 'rule', 'info'],
  summary: 'Show one rule, and whether a volume uses it',
  readOnly: true,
  params: { name: nameParam, ...ruleListing.infoParams },
  examples: [[CREATE, 'tier rule info -name old']],
  run(args, { cluster }) {
    const rules = new TierRules(cluster.volumes);
    const rule = rules.require(args.name);
    return ruleListing.show([{ ...rule, isInUse: rules.usersOf(rule).length > 0 }], args);
  },
});

export const tierRuleList = defineCommand({
  dialect: 'maprcli',
  words: ['tier', 'rule', 'list'],
  summary: 'List rules',
  readOnly: true,
  params: ruleListing.listParams,
  examples: [[CREATE, 'tier rule list']],
  run: (args, { cluster }) => ruleListing.show(new TierRules(cluster.volumes).list(), args),
});
