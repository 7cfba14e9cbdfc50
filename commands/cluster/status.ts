import { availableParallelism, freemem, totalmem } from 'node:os';
import { RELEASE } from '../../src/admin/config.ts';
import { addresses, diskSpace } from '../../src/admin/machine.ts';
import { SERVICES } from '../../src/admin/node.ts';
import { defineCommand, param } from '../core/declare.ts';
import type { Row } from '../core/output.ts';
import { boolean, text } from '../core/types.ts';
import { type VolumeItem, volumeItem } from '../volume/fields.ts';
import { cpuPercent } from './node.ts';
import { inGigabytes, inMegabytes, loggedIn } from './parts.ts';

const [RUNNING, STOPPED] = [2, 3];

export const serviceList = defineCommand({
  dialect: 'maprcli',
  words: ['service', 'list'],
  summary: 'List the services of the node: state 2 is running, 3 is stopped',
  details: 'No service is a process, so none has a log or memory of its own.',
  params: { node: param(text('node'), 'The node', { default: 'localhost' }) },
  examples: [['service list']],
  run(args, context) {
    const node = loggedIn(context);
    node.requireNamed(args.node);
    const stopped = node.stoppedServices();
    const rows = [...SERVICES].map(([name, displayname]) => ({
      name,
      state: stopped.includes(name) ? STOPPED : RUNNING,
      displayname,
      memallocated: 0,
      logpath: '',
    }));
    return { kind: 'rows', rows };
  },
});

function sum(volumes: readonly VolumeItem[], bytesOf: (volume: VolumeItem) => number): number {
  return volumes.reduce((total, volume) => total + bytesOf(volume), 0);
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
    const { clusterName: name, catalog } = node.cluster;
    const cluster = { name, secure: false, ip: addresses().join(','), id: node.ids.cluster, nodesUsed: 1 };
    if (args.multi_cluster_info) return { kind: 'rows', rows: [cluster] };
    const volumes = catalog.list().map((record) => volumeItem(context.cluster, record));
    const disk = diskSpace(node.cluster);
    const stopped = node.stoppedServices();
    const countsOf = (down: number): Row => ({ active: 1 - down, stopped: down, failed: 0, total: 1 });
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
      services: Object.fromEntries(
        [...SERVICES.keys()].map((each) => [each, countsOf(Number(stopped.includes(each)))]),
      ),
    };
    return { kind: 'rows', rows: [row] };
  },
});
