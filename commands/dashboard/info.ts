import { availableParallelism, freemem, totalmem } from 'node:os';
import { sumOf } from '../../src/base/iterate.ts';
import { shownVolumes } from '../../src/cluster/shown-volumes.ts';
import { defineCommand, param } from '../../src/core/command.ts';
import type { Row } from '../../src/core/output.ts';
import { boolean } from '../../src/core/param-types.ts';
import { RELEASE } from '../../src/storage/node/config.ts';
import { addresses, diskSpace } from '../../src/storage/node/machine.ts';
import { SERVICES } from '../../src/storage/node/node.ts';
import { cpuPercent } from '../node.ts';
import { loggedIn } from '../shared/cluster.ts';
import { inGigabytes, inMegabytes } from '../shared/sizes.ts';
import { type VolumeItem, volumeItem } from '../shared/volume/fields.ts';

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
  readOnly: true,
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
