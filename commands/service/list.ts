import { defineCommand, param } from '../../src/core/command.ts';
import { text } from '../../src/core/param-types.ts';
import { logPath } from '../../src/services/replication/gateway/log.ts';
import { SERVICES } from '../../src/storage/node/node.ts';
import { loggedIn } from '../shared/cluster.ts';

const [RUNNING, STOPPED, FAILED] = [2, 3, 4];

export const serviceList = defineCommand({
  dialect: 'maprcli',
  words: ['service', 'list'],
  summary: 'List the services of the node: state 2 is running, 3 is stopped, 4 has failed',
  details: 'Only the gateway can have processes and a log. It has failed if all that "gateway start" started are dead.',
  readOnly: true,
  params: { node: param(text('node'), 'The node', { default: 'localhost' }) },
  examples: [['service list']],
  run(args, context) {
    const node = loggedIn(context);
    node.requireNamed(args.node);
    const [stopped, failed] = [node.stoppedServices(), node.failedServices()];
    const rows = [...SERVICES].map(([name, displayname]) => ({
      name,
      state: stopped.includes(name) ? STOPPED : failed.includes(name) ? FAILED : RUNNING,
      displayname,
      memallocated: 0,
      logpath: name === 'gateway' && context.cluster.caller.address === undefined ? logPath(node.cluster) : '',
    }));
    return { kind: 'rows', rows };
  },
});
