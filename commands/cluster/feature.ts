import { invalid } from '../../src/base/errors.ts';
import { defineCommand, param } from '../../src/core/command.ts';
import { boolean, flag, text } from '../../src/core/param-types.ts';
import { ATIME_FEATURE, FEATURE_NAMES } from '../../src/storage/volumes/features.ts';
import { loggedIn } from '../shared/cluster.ts';

const featureName = text('name', FEATURE_NAMES);

export const featureList = defineCommand({
  dialect: 'maprcli',
  words: ['cluster', 'feature', 'list'],
  summary: "List the cluster's features",
  readOnly: true,
  params: {
    name: param(featureName, 'Only this one'),
    enabled: param(flag, 'Only those that are on', { conflicts: ['disabled'] }),
    disabled: param(flag, 'Only those that are off'),
  },
  examples: [['cluster feature list -disabled']],
  run({ name, enabled, disabled }, context) {
    const { features } = loggedIn(context).cluster;
    const rows = (name === undefined ? FEATURE_NAMES : [name])
      .map((each) => ({ dependency: '', ...features.require(each) }))
      .filter((feature) => (feature.enabled ? !disabled : !enabled));
    return { kind: 'rows', rows };
  },
});

export const featureEnable = defineCommand({
  dialect: 'maprcli',
  words: ['cluster', 'feature', 'enable'],
  summary: 'Turn features on, for good',
  params: {
    name: param(featureName, 'The feature', { conflicts: ['all'] }),
    all: param(flag, 'Every feature'),
    force: param(boolean, 'Also those that it depends on, which are always on'),
  },
  examples: [[`cluster feature enable -name ${ATIME_FEATURE}`]],
  run({ name, all }, { cluster }) {
    if (name === undefined && !all) throw invalid('give -name or -all', '"cluster feature list" shows the features');
    cluster.volumes.features.enable(cluster.caller, name === undefined ? FEATURE_NAMES : [name]);
  },
});
