// Lists the vendor's commands that maprlite lacks, so that they are refused as unsupported and not as typos. They also
// appear in docs/compatibility.md.

const words = (text: string): readonly string[] => text.trim().split(/\s+/);

/** Each tool's absent commands are listed by group. A word that is itself a group stands for all of its commands. */
export const ABSENT_COMMANDS = {
  maprcli: {
    '': words(`acerole blacklist blockaccess clustergroup debugdb dialhome disk dump fid installer job license nagios
      nfs4mgmt nfsmgmt rlimit s3domain s3keys s3user setloglevel task trace urls userconfig virtualip`),
    acl: words('userperms'),
    alarm: words('clearmulti config group mute unmute view'),
    cluster: words('get getssoconf info mapreduce queryservice services setssoconf usage'),
    node: words('allow-into-cluster cldbprimary failover heatmap listcldbzks maintenance metrics modify remove'),
    'security policy': words('export import'),
    volume: words('balancecontainers balancinginfo container link upgradeformat'),
  },
  hadoop: {
    '': words(`archive checknative classpath conf credential daemonlog distcp dtutil envvars fsck jar job jnipath kerbname
      key pipes queue trace version`),
    fs: words(`-checksum -concat -createSnapshot -deleteSnapshot -dus -expunge -getfacl -lsr -moveToLocal
      -renameSnapshot -setfacl -usage`),
  },
  mapr: {
    '': words(`classpath copystream diffstreams diffstreamswithcrc difftableswithcrc exportstream exporttable
      formatresult importstream importtable perfconsumer perfproducer streamanalyzer`),
  },
  hbase: {
    '': [
      ...words(
        'classpath hbck hfile ltt mapredcp master pe regionserver rest thrift thrift2 version wal zkcli zookeeper',
      ),
      ...words('CopyTable DiffTables DiffTablesWithCrc FormatResult').map(
        (name) => `com.mapr.fs.hbase.tools.mapreduce.${name}`,
      ),
      ...words('CellCounter CopyTable Export Import RowCounter').map(
        (name) => `org.apache.hadoop.hbase.mapreduce.${name}`,
      ),
    ],
  },
} satisfies Record<string, Record<string, readonly string[]>>;

/** The absent commands of `hbase shell`, in the groups of its own help. */
export const ABSENT_VERBS = {
  general: words('processlist status table_help'),
  tables: words('alter_async alter_status disable_all drop_all enable_all list_regions locate_region'),
  namespaces: words(
    'alter_namespace create_namespace describe_namespace drop_namespace list_namespace list_namespace_tables',
  ),
  tools: words(`assign balance_switch balancer balancer_enabled catalogjanitor_enabled catalogjanitor_run
    catalogjanitor_switch cleaner_chore_enabled cleaner_chore_run cleaner_chore_switch close_region compact_rs
    compaction_state flush hlog_roll merge_region move normalize normalizer_enabled normalizer_switch split
    splitormerge_enabled splitormerge_switch trace unassign wal_roll zk_dump`),
  replication: words(`add_peer append_peer_namespaces append_peer_tableCFs disable_peer disable_table_replication
    enable_peer enable_table_replication get_peer_config list_peer_configs list_peers list_replicated_tables remove_peer
    remove_peer_namespaces remove_peer_tableCFs set_peer_bandwidth set_peer_namespaces set_peer_tableCFs
    show_peer_tableCFs update_peer_config`),
  snapshots: words(`clone_snapshot delete_all_snapshot delete_snapshot delete_table_snapshots list_snapshots
    list_table_snapshots restore_snapshot snapshot`),
  configuration: words('update_all_config update_config'),
  quotas: words('list_quotas set_quota'),
  security: words('grant list_perm list_security_capabilities revoke user_permission'),
  procedures: words('abort_procedure list_procedures'),
  labels: words('add_labels clear_auths get_auths list_labels set_auths set_visibility'),
  'server groups': words(`add_rsgroup balance_rsgroup get_rsgroup get_server_rsgroup get_table_rsgroup list_rsgroups
    move_servers_rsgroup move_servers_tables_rsgroup move_tables_rsgroup remove_rsgroup`),
};

/** The absent commands of sqlline, without their `!`. */
export const ABSENT_BANG_COMMANDS =
  words(`# / ? all appconfig autocommit batch call closeall columns commandhandler commit
  dbinfo describe done dropall exportedkeys go importedkeys indexes isolation manual metadata nativesql nickname open
  primarykeys procedures properties reconnect rehash rerun reset rollback save scan script sql typeinfo`);
