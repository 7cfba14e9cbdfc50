import { defineCommand, param } from '../../src/core/command.ts';
import { flag } from '../../src/core/param-types.ts';
import { readAttributes } from '../../src/storage/files/auditing.ts';
import { tierStatusOf } from '../../src/storage/tiers/file-status.ts';
import { eachTarget, pathsParam } from '../shared/fs/operands.ts';
import { ARCHIVED_FILE, FILL_ARCHIVE } from '../shared/tiering.ts';

const FID_WIDTH = 24;

export const mfsTierStatus = defineCommand({
  dialect: 'hadoop',
  words: ['mfs', '-tierstatus'],
  summary: "Say whether any of a file's content is local",
  params: { v: param(flag, 'First say so for each chunk'), path: pathsParam },
  examples: [[...FILL_ARCHIVE, `mfs -tierstatus ${ARCHIVED_FILE} -v`]],
  run: ({ v, path }, { cluster }) =>
    eachTarget(cluster.namespace, path, (node, typed) => {
      readAttributes(cluster.caller, node, 'FILE_TIER_STATUS');
      const { status, message, chunks } = tierStatusOf(node);
      const shown = typed.show(node.path);
      const table = chunks.map(({ fid, isLocal }) => `${fid.padEnd(FID_WIDTH)} ${isLocal ? 'Yes' : 'No'}`);
      const details = v && table.length > 0 ? [`${'FID'.padEnd(FID_WIDTH)} Has Local Data`, ...table] : [];
      const isOneOfMany = path.length > 1 || node.path !== typed.absolute;
      const lines = [...details, isOneOfMany ? `${shown}: ${message}` : message];
      return [{ kind: 'text', lines, rows: [{ path: shown, status, message, ...(v && { chunks }) }] }];
    }),
});
