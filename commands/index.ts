// `npm run reference` generates this list of all commands from the files of this folder.
import { commandsIn } from '../src/core/command.ts';
import * as accessExplainFile from './access/explain.ts';
import * as aclFile from './acl.ts';
import * as alarmFile from './alarm.ts';
import * as applyFile from './apply.ts';
import * as auditClusterFile from './audit/cluster.ts';
import * as auditDataFile from './audit/data.ts';
import * as auditInfoFile from './audit/info.ts';
import * as auditSearchFile from './audit/search.ts';
import * as bangFile from './bang.ts';
import * as beginFile from './begin.ts';
import * as catFile from './cat.ts';
import * as cdFile from './cd.ts';
import * as clearFile from './clear.ts';
import * as clusterCreateFile from './cluster/create.ts';
import * as clusterFeatureFile from './cluster/feature.ts';
import * as clusterGatewayDeleteFile from './cluster/gateway/delete.ts';
import * as clusterGatewayGetFile from './cluster/gateway/get.ts';
import * as clusterGatewayListFile from './cluster/gateway/list.ts';
import * as clusterGatewayLocalFile from './cluster/gateway/local.ts';
import * as clusterGatewayResolveFile from './cluster/gateway/resolve.ts';
import * as clusterGatewaySetFile from './cluster/gateway/set.ts';
import * as clusterGatewayTicketFile from './cluster/gateway/ticket.ts';
import * as clusterListFile from './cluster/list.ts';
import * as clusterRemoveFile from './cluster/remove.ts';
import * as commitFile from './commit.ts';
import * as completionFile from './completion.ts';
import * as configFile from './config.ts';
import * as copytableFile from './copytable.ts';
import * as countFile from './count.ts';
import * as createFile from './create.ts';
import * as dashboardInfoFile from './dashboard/info.ts';
import * as dateFile from './date.ts';
import * as dbshellFile from './dbshell.ts';
import * as debugFile from './debug.ts';
import * as deleteFile from './delete.ts';
import * as descFile from './desc.ts';
import * as describeFile from './describe.ts';
import * as difftablesFile from './difftables.ts';
import * as dropFile from './drop.ts';
import * as entityFile from './entity.ts';
import * as envFile from './env.ts';
import * as existsFile from './exists.ts';
import * as exitFile from './exit.ts';
import * as expandauditFile from './expandaudit.ts';
import * as explainFile from './explain.ts';
import * as exportFile from './export.ts';
import * as exportjsonFile from './exportjson.ts';
import * as fileFile from './file.ts';
import * as findFile from './find.ts';
import * as findbyidFile from './findbyid.ts';
import * as fsAppendtofileFile from './fs/appendtofile.ts';
import * as fsCatFile from './fs/cat.ts';
import * as fsChgrpFile from './fs/chgrp.ts';
import * as fsChmodFile from './fs/chmod.ts';
import * as fsChownFile from './fs/chown.ts';
import * as fsCountFile from './fs/count.ts';
import * as fsCpFile from './fs/cp.ts';
import * as fsDfFile from './fs/df.ts';
import * as fsDuFile from './fs/du.ts';
import * as fsFindFile from './fs/find.ts';
import * as fsGetFile from './fs/get.ts';
import * as fsGetfattrFile from './fs/getfattr.ts';
import * as fsGetmergeFile from './fs/getmerge.ts';
import * as fsHeadFile from './fs/head.ts';
import * as fsLsFile from './fs/ls.ts';
import * as fsMkdirFile from './fs/mkdir.ts';
import * as fsMovefromlocalFile from './fs/movefromlocal.ts';
import * as fsMvFile from './fs/mv.ts';
import * as fsPutFile from './fs/put.ts';
import * as fsRmFile from './fs/rm.ts';
import * as fsRmdirFile from './fs/rmdir.ts';
import * as fsRmrFile from './fs/rmr.ts';
import * as fsSetfattrFile from './fs/setfattr.ts';
import * as fsSetrepFile from './fs/setrep.ts';
import * as fsStatFile from './fs/stat.ts';
import * as fsTailFile from './fs/tail.ts';
import * as fsTestFile from './fs/test.ts';
import * as fsTextFile from './fs/text.ts';
import * as fsTouchFile from './fs/touch.ts';
import * as fsTouchzFile from './fs/touchz.ts';
import * as fsTruncateFile from './fs/truncate.ts';
import * as fsckFile from './fsck.ts';
import * as gatewayFile from './gateway.ts';
import * as graphqlSchemaFile from './graphql/schema.ts';
import * as hbaseCompletebulkloadFile from './hbase/completebulkload.ts';
import * as hbaseImporttsvFile from './hbase/importtsv.ts';
import * as hbaseShellFile from './hbase/shell.ts';
import * as helpFile from './help.ts';
import * as importFile from './import.ts';
import * as importjsonFile from './importjson.ts';
import * as indexlistFile from './indexlist.ts';
import * as indexscanFile from './indexscan.ts';
import * as insertFile from './insert.ts';
import * as jsonoptionsFile from './jsonoptions.ts';
import * as kafkatopicFile from './kafkatopic.ts';
import * as listFile from './list.ts';
import * as logsCollectFile from './logs/collect.ts';
import * as logsSearchFile from './logs/search.ts';
import * as lsFile from './ls.ts';
import * as metricsExportFile from './metrics/export.ts';
import * as metricsShowFile from './metrics/show.ts';
import * as mfsAddsecuritypolicytagFile from './mfs/addsecuritypolicytag.ts';
import * as mfsCountFile from './mfs/count.ts';
import * as mfsDelaceFile from './mfs/delace.ts';
import * as mfsGetaceFile from './mfs/getace.ts';
import * as mfsGetsecuritypolicytagFile from './mfs/getsecuritypolicytag.ts';
import * as mfsLnFile from './mfs/ln.ts';
import * as mfsLnhFile from './mfs/lnh.ts';
import * as mfsLsFile from './mfs/ls.ts';
import * as mfsOffloadFile from './mfs/offload.ts';
import * as mfsRecallFile from './mfs/recall.ts';
import * as mfsRemoveallsecuritypolicytagFile from './mfs/removeallsecuritypolicytag.ts';
import * as mfsRemovesecuritypolicytagFile from './mfs/removesecuritypolicytag.ts';
import * as mfsRmrFile from './mfs/rmr.ts';
import * as mfsSetaceFile from './mfs/setace.ts';
import * as mfsSetauditFile from './mfs/setaudit.ts';
import * as mfsSetchunksizeFile from './mfs/setchunksize.ts';
import * as mfsSetcompressionFile from './mfs/setcompression.ts';
import * as mfsSetnetworkencryptionFile from './mfs/setnetworkencryption.ts';
import * as mfsSetsecuritypolicytagFile from './mfs/setsecuritypolicytag.ts';
import * as mfsStatFile from './mfs/stat.ts';
import * as mfsTierstatusFile from './mfs/tierstatus.ts';
import * as mkdirFile from './mkdir.ts';
import * as nodeFile from './node.ts';
import * as profileFile from './profile.ts';
import * as pwdFile from './pwd.ts';
import * as replaceFile from './replace.ts';
import * as roleFile from './role.ts';
import * as rollbackFile from './rollback.ts';
import * as runFile from './run.ts';
import * as scheduleFile from './schedule.ts';
import * as scriptFile from './script.ts';
import * as securityFile from './security.ts';
import * as serveFile from './serve.ts';
import * as serviceListFile from './service/list.ts';
import * as shellFile from './shell.ts';
import * as sqlFile from './sql.ts';
import * as sqllineFile from './sqlline.ts';
import * as streamAssignListFile from './stream/assign/list.ts';
import * as streamCompactFile from './stream/compact.ts';
import * as streamConsumeFile from './stream/consume.ts';
import * as streamCreateFile from './stream/create.ts';
import * as streamCursorFile from './stream/cursor.ts';
import * as streamDeleteFile from './stream/delete.ts';
import * as streamEditFile from './stream/edit.ts';
import * as streamInfoFile from './stream/info.ts';
import * as streamProduceFile from './stream/produce.ts';
import * as streamPurgeFile from './stream/purge.ts';
import * as streamReplicaFile from './stream/replica.ts';
import * as streamSinkFile from './stream/sink.ts';
import * as streamTopicFile from './stream/topic.ts';
import * as streamUpstreamFile from './stream/upstream.ts';
import * as systemPropertiesFile from './system/properties.ts';
import * as tableCfColpermFile from './table/cf/colperm.ts';
import * as tableCfColumnFile from './table/cf/column.ts';
import * as tableCfCreateFile from './table/cf/create.ts';
import * as tableCfDeleteFile from './table/cf/delete.ts';
import * as tableCfEditFile from './table/cf/edit.ts';
import * as tableCfListFile from './table/cf/list.ts';
import * as tableCfSecuritypolicyFile from './table/cf/securitypolicy.ts';
import * as tableChangelogFile from './table/changelog.ts';
import * as tableCreateFile from './table/create.ts';
import * as tableDeleteFile from './table/delete.ts';
import * as tableEditFile from './table/edit.ts';
import * as tableIndexFile from './table/index.ts';
import * as tableInfoFile from './table/info.ts';
import * as tableRegionFile from './table/region.ts';
import * as tableReplicaFile from './table/replica.ts';
import * as tableReplicaElasticsearchFile from './table/replica/elasticsearch.ts';
import * as tableSecuritypolicyFile from './table/securitypolicy.ts';
import * as tableUpstreamFile from './table/upstream.ts';
import * as tableoptionsFile from './tableoptions.ts';
import * as tickFile from './tick.ts';
import * as tierCreateFile from './tier/create.ts';
import * as tierInfoFile from './tier/info.ts';
import * as tierListFile from './tier/list.ts';
import * as tierModifyFile from './tier/modify.ts';
import * as tierRemoveFile from './tier/remove.ts';
import * as tierRuleFile from './tier/rule.ts';
import * as tierTakeoverFile from './tier/takeover.ts';
import * as topFile from './top.ts';
import * as updateFile from './update.ts';
import * as userFile from './user.ts';
import * as versionFile from './version.ts';
import * as viewFile from './view.ts';
import * as volumeAuditFile from './volume/audit.ts';
import * as volumeCompactFile from './volume/compact.ts';
import * as volumeCreateFile from './volume/create.ts';
import * as volumeDumpFile from './volume/dump.ts';
import * as volumeFixmountpathFile from './volume/fixmountpath.ts';
import * as volumeInfoFile from './volume/info.ts';
import * as volumeListFile from './volume/list.ts';
import * as volumeMirrorFile from './volume/mirror.ts';
import * as volumeModifyFile from './volume/modify.ts';
import * as volumeMountFile from './volume/mount.ts';
import * as volumeMoveFile from './volume/move.ts';
import * as volumeOffloadFile from './volume/offload.ts';
import * as volumeRecallFile from './volume/recall.ts';
import * as volumeRemoveFile from './volume/remove.ts';
import * as volumeRenameFile from './volume/rename.ts';
import * as volumeShowmountsFile from './volume/showmounts.ts';
import * as volumeSnapshotCreateFile from './volume/snapshot/create.ts';
import * as volumeSnapshotDiffFile from './volume/snapshot/diff.ts';
import * as volumeSnapshotListFile from './volume/snapshot/list.ts';
import * as volumeSnapshotPreserveFile from './volume/snapshot/preserve.ts';
import * as volumeSnapshotRemoveFile from './volume/snapshot/remove.ts';
import * as volumeSnapshotRestoreFile from './volume/snapshot/restore.ts';
import * as volumeSnapshotRestorestatusFile from './volume/snapshot/restorestatus.ts';
import * as volumeTierjobabortFile from './volume/tierjobabort.ts';
import * as volumeTierjobstatusFile from './volume/tierjobstatus.ts';
import * as volumeTierstatsFile from './volume/tierstats.ts';
import * as volumeUnmountFile from './volume/unmount.ts';
import * as whoamiFile from './whoami.ts';

export const COMMANDS = commandsIn(
  accessExplainFile,
  aclFile,
  alarmFile,
  applyFile,
  auditClusterFile,
  auditDataFile,
  auditInfoFile,
  auditSearchFile,
  bangFile,
  beginFile,
  catFile,
  cdFile,
  clearFile,
  clusterCreateFile,
  clusterFeatureFile,
  clusterGatewayDeleteFile,
  clusterGatewayGetFile,
  clusterGatewayListFile,
  clusterGatewayLocalFile,
  clusterGatewayResolveFile,
  clusterGatewaySetFile,
  clusterGatewayTicketFile,
  clusterListFile,
  clusterRemoveFile,
  commitFile,
  completionFile,
  configFile,
  copytableFile,
  countFile,
  createFile,
  dashboardInfoFile,
  dateFile,
  dbshellFile,
  debugFile,
  deleteFile,
  descFile,
  describeFile,
  difftablesFile,
  dropFile,
  entityFile,
  envFile,
  existsFile,
  exitFile,
  expandauditFile,
  explainFile,
  exportFile,
  exportjsonFile,
  fileFile,
  findFile,
  findbyidFile,
  fsAppendtofileFile,
  fsCatFile,
  fsChgrpFile,
  fsChmodFile,
  fsChownFile,
  fsCountFile,
  fsCpFile,
  fsDfFile,
  fsDuFile,
  fsFindFile,
  fsGetFile,
  fsGetfattrFile,
  fsGetmergeFile,
  fsHeadFile,
  fsLsFile,
  fsMkdirFile,
  fsMovefromlocalFile,
  fsMvFile,
  fsPutFile,
  fsRmFile,
  fsRmdirFile,
  fsRmrFile,
  fsSetfattrFile,
  fsSetrepFile,
  fsStatFile,
  fsTailFile,
  fsTestFile,
  fsTextFile,
  fsTouchFile,
  fsTouchzFile,
  fsTruncateFile,
  fsckFile,
  gatewayFile,
  graphqlSchemaFile,
  hbaseCompletebulkloadFile,
  hbaseImporttsvFile,
  hbaseShellFile,
  helpFile,
  importFile,
  importjsonFile,
  indexlistFile,
  indexscanFile,
  insertFile,
  jsonoptionsFile,
  kafkatopicFile,
  listFile,
  logsCollectFile,
  logsSearchFile,
  lsFile,
  metricsExportFile,
  metricsShowFile,
  mfsAddsecuritypolicytagFile,
  mfsCountFile,
  mfsDelaceFile,
  mfsGetaceFile,
  mfsGetsecuritypolicytagFile,
  mfsLnFile,
  mfsLnhFile,
  mfsLsFile,
  mfsOffloadFile,
  mfsRecallFile,
  mfsRemoveallsecuritypolicytagFile,
  mfsRemovesecuritypolicytagFile,
  mfsRmrFile,
  mfsSetaceFile,
  mfsSetauditFile,
  mfsSetchunksizeFile,
  mfsSetcompressionFile,
  mfsSetnetworkencryptionFile,
  mfsSetsecuritypolicytagFile,
  mfsStatFile,
  mfsTierstatusFile,
  mkdirFile,
  nodeFile,
  profileFile,
  pwdFile,
  replaceFile,
  roleFile,
  rollbackFile,
  runFile,
  scheduleFile,
  scriptFile,
  securityFile,
  serveFile,
  serviceListFile,
  shellFile,
  sqlFile,
  sqllineFile,
  streamAssignListFile,
  streamCompactFile,
  streamConsumeFile,
  streamCreateFile,
  streamCursorFile,
  streamDeleteFile,
  streamEditFile,
  streamInfoFile,
  streamProduceFile,
  streamPurgeFile,
  streamReplicaFile,
  streamSinkFile,
  streamTopicFile,
  streamUpstreamFile,
  systemPropertiesFile,
  tableCfColpermFile,
  tableCfColumnFile,
  tableCfCreateFile,
  tableCfDeleteFile,
  tableCfEditFile,
  tableCfListFile,
  tableCfSecuritypolicyFile,
  tableChangelogFile,
  tableCreateFile,
  tableDeleteFile,
  tableEditFile,
  tableIndexFile,
  tableInfoFile,
  tableRegionFile,
  tableReplicaFile,
  tableReplicaElasticsearchFile,
  tableSecuritypolicyFile,
  tableUpstreamFile,
  tableoptionsFile,
  tickFile,
  tierCreateFile,
  tierInfoFile,
  tierListFile,
  tierModifyFile,
  tierRemoveFile,
  tierRuleFile,
  tierTakeoverFile,
  topFile,
  updateFile,
  userFile,
  versionFile,
  viewFile,
  volumeAuditFile,
  volumeCompactFile,
  volumeCreateFile,
  volumeDumpFile,
  volumeFixmountpathFile,
  volumeInfoFile,
  volumeListFile,
  volumeMirrorFile,
  volumeModifyFile,
  volumeMountFile,
  volumeMoveFile,
  volumeOffloadFile,
  volumeRecallFile,
  volumeRemoveFile,
  volumeRenameFile,
  volumeShowmountsFile,
  volumeSnapshotCreateFile,
  volumeSnapshotDiffFile,
  volumeSnapshotListFile,
  volumeSnapshotPreserveFile,
  volumeSnapshotRemoveFile,
  volumeSnapshotRestoreFile,
  volumeSnapshotRestorestatusFile,
  volumeTierjobabortFile,
  volumeTierjobstatusFile,
  volumeTierstatsFile,
  volumeUnmountFile,
  whoamiFile,
);
