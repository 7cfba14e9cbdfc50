import { invalid } from '../../src/base/errors.ts';
import { argsOf, defineCommand, param } from '../../src/core/command.ts';
import { say } from '../../src/core/output.ts';
import { choice } from '../../src/core/param-types.ts';
import { TierLifecycle } from '../../src/storage/tiers/lifecycle.ts';
import { CREATE_WARM } from '../shared/tiering.ts';
import { topologyPath } from '../shared/volume/params.ts';
import { nameParam } from './shared/listing.ts';
import { accessFrom, targetParams } from './shared/target.ts';

const CREATE_COLD = 'tier create -name cold -type cold -url file:///mnt/archive';

export const tierCreate = defineCommand({
  dialect: 'maprcli',
  words: ['tier', 'create'],
  summary: 'Create a tier: erasure-coded in the home, or cold in a folder or an S3 bucket',
  details: 'It connects to nothing. The first offload makes the folder or the bucket, if that is missing.',
  params: {
    name: nameParam,
    type: param(choice('cold', 'ectier'), 'ectier is a warm tier', { required: true }),
    ...targetParams,
    dbtopology: param(topologyPath, 'The racks that hold its metadata volume', { recorded: true }),
  },
  examples: [[CREATE_WARM], [CREATE_COLD]],
  run(args, { cluster }) {
    const { name, type, dbtopology: topology } = args;
    const [stray] = Object.keys(argsOf(targetParams, args));
    if (type === 'ectier' && stray) throw invalid(`a warm tier has no -${stray}`, 'leave it out, or give -type cold');
    new TierLifecycle(cluster).create({ name, topology, access: type === 'cold' ? accessFrom(args) : undefined });
    return say(`Successfully created tier: '${name}'`);
  },
});
