/** The switches of auditing, the users that records name, and how far `logs collect` has read each file. */
export const RECORDING_CATALOG_SCHEMA = `
  CREATE TABLE audit_switches (
    cluster INTEGER NOT NULL,
    data INTEGER NOT NULL,
    retentionDays INTEGER NOT NULL,
    maxSizeGB INTEGER NOT NULL,
    logVolume INTEGER
  ) STRICT;
  INSERT INTO audit_switches VALUES (0, 0, 30, 32, NULL);
  CREATE TABLE audit_users (uid INTEGER PRIMARY KEY, name TEXT NOT NULL) STRICT;
  CREATE TABLE log_offsets (
    destination TEXT NOT NULL,
    id TEXT NOT NULL,
    origin TEXT NOT NULL,
    identity TEXT NOT NULL,
    stamp TEXT,
    offset INTEGER NOT NULL,
    head TEXT NOT NULL,
    tail TEXT NOT NULL,
    PRIMARY KEY (destination, id)
  ) STRICT, WITHOUT ROWID;
  CREATE TABLE log_origins (
    destination TEXT NOT NULL,
    origin TEXT NOT NULL,
    modified REAL NOT NULL,
    PRIMARY KEY (destination, origin)
  ) STRICT, WITHOUT ROWID;`;

/** It is no epoch table: a snapshot, a mirror or a restore must not repeat or undo records. */
export const OUTBOX_SCHEMA = `
  CREATE TABLE audit_outbox (
    id INTEGER PRIMARY KEY,
    time INTEGER NOT NULL,
    log TEXT NOT NULL,
    line TEXT NOT NULL,
    repeatKey TEXT,
    quietMs INTEGER NOT NULL
  ) STRICT;`;
