import { availableParallelism, freemem, totalmem } from 'node:os';
import { RELEASE } from '../../src/admin/config.ts';
import { addresses, diskSpace } from '../../src/admin/machine.ts';
import { SERVICES } from '../../src/admin/node.ts';
import { sumOf } from '../../src/base/iterate.ts';
import { shownVolumes } from '../../src/cluster/shown-volumes.ts';
import { logPath } from '../../src/replication/gateway/log.ts';
import { defineCommand, param } from '../core/declare.ts';
import type { Row } from '../core/output.ts';
import { inGigabytes, inMegabytes } from '../core/sizes.ts';
import { boolean, text } from '../core/types.ts';
import { type VolumeItem, volumeItem } from '../volume/fields.ts';
import { cpuPercent } from './node.ts';
import { loggedIn } from './parts.ts';

const [RUNNING, STOPPED, FAILED] = [2, 3, 4];

export const serviceList = defineCommand({
  dialect: 'maprcli',
  words: ['service', 'list'],
  summary: 'List the services of the node: state 2 is running, 3 is stopped, 4 has failed',
  details: 'Only the gateway can have processes and a log. It has failed if all that "gateway start" started are dead.',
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

function sum(volumes: readonly VolumeItem[], bytesOf: (volume: VolumeItem) => number): number {
  return sumOf(volumes.map(bytesOf));
}

function tally(volumes: readonly VolumeItem[]): Row {
  return { total: volumes.length, size: inMegabytes(sum(volumes, (volume) => volume.usedBytes())) };
}

export const dashboardInfo = defineCommand({
  dialect: 'maprcli',
  words: ['dashboard', 'info'],
  summary: "Summarize the cluster's volumes, machine and services",
  details: 'Sizes of volumes and memory are in MB, and those of the disk and of compression in GB.',
  params: {
    version: param(boolean, 'Show only the version', { conflicts: ['multi_cluster_info'] }),
    multi_cluster_info: param(boolean, 'Show only which cluster it is'),
  },
  examples: [['dashboard info -json']],
  run(args, context) {
    const node = loggedIn(context);
    if (args.version) return { kind: 'rows', rows: [{ version: RELEASE }] };
    const { clusterName: name } = node.cluster;
    const cluster = { name, secure: false, ip: addresses().join(','), id: node.ids.cluster, nodesUsed: 1 };
    if (args.multi_cluster_info) return { kind: 'rows', rows: [cluster] };
    const volumes = shownVolumes(context.cluster).map((record) => volumeItem(context.cluster, record));
    const disk = diskSpace(node.cluster);
    const lists = { active: node.runningServices(), stopped: node.stoppedServices(), failed: node.failedServices() };
    const countsOf = (service: string): Row => ({
      ...Object.fromEntries(Object.entries(lists).map(([state, names]) => [state, Number(names.includes(service))])),
      total: 1,
    });
    const row = {
      version: RELEASE,
      cluster,
      volumes: {
        mounted: tally(volumes.filter((volume) => volume.isMounted())),
        unmounted: tally(volumes.filter((volume) => !volume.isMounted())),
      },
      utilization: {
        cpu: { util: cpuPercent(), total: availableParallelism() },
        memory: { total: inMegabytes(totalmem()), active: inMegabytes(totalmem() - freemem()) },
        disk_space: { total: inGigabytes(disk.total), active: inGigabytes(disk.used) },
        compression: {
          compressed: inGigabytes(sum(volumes, (volume) => volume.usedBytes())),
          uncompressed: inGigabytes(sum(volumes, (volume) => volume.logicalBytes())),
        },
      },
      services: Object.fromEntries([...SERVICES.keys()].map((each) => [each, countsOf(each)])),
    };
    return { kind: 'rows', rows: [row] };
  },
});
