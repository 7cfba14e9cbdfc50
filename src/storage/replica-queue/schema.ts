// These tables have no epochs. They describe what one volume owes to others, not its content, so no snapshot, mirror
// or dump carries them, and no restore takes them back.

export const LINKS_VOLUME_SCHEMA = `
  CREATE TABLE links (id INTEGER PRIMARY KEY, source TEXT NOT NULL, definition TEXT NOT NULL, fault TEXT) STRICT;
  CREATE INDEX links_of_source ON links (source);
  CREATE TABLE link_queue (
    link INTEGER NOT NULL,
    sequence INTEGER NOT NULL,
    queued INTEGER NOT NULL,
    count INTEGER NOT NULL,
    bytes INTEGER NOT NULL,
    header TEXT NOT NULL,
    lines TEXT NOT NULL,
    PRIMARY KEY (link, sequence)
  ) STRICT;
  CREATE TABLE upstreams (
    id INTEGER PRIMARY KEY,
    target TEXT NOT NULL,
    applied INTEGER NOT NULL,
    definition TEXT NOT NULL
  ) STRICT;
  CREATE TABLE row_versions (
    owner TEXT NOT NULL,
    id BLOB NOT NULL,
    stamp INTEGER NOT NULL,
    origin TEXT NOT NULL,
    forgotten INTEGER,
    PRIMARY KEY (owner, id)
  ) STRICT, WITHOUT ROWID;
  CREATE TABLE link_clock (stamp INTEGER NOT NULL) STRICT;
  INSERT INTO link_clock VALUES (0);`;

export const LINKS_CATALOG_SCHEMA = `
  CREATE TABLE linked_volumes (id INTEGER PRIMARY KEY) STRICT;
  CREATE TABLE gateway_lists (cluster TEXT PRIMARY KEY, gateways TEXT NOT NULL) STRICT;
  CREATE TABLE issued_tickets (cluster TEXT PRIMARY KEY, ticket TEXT NOT NULL) STRICT;
  CREATE TABLE held_tickets (cluster TEXT PRIMARY KEY, ticket TEXT NOT NULL) STRICT;
  CREATE TABLE back_offs (
    address TEXT PRIMARY KEY,
    failures INTEGER NOT NULL,
    retryAt INTEGER NOT NULL,
    reason TEXT NOT NULL
  ) STRICT;
  CREATE TABLE listeners (
    address TEXT PRIMARY KEY,
    isSupervised INTEGER NOT NULL DEFAULT 0,
    pid INTEGER,
    supervisorPid INTEGER,
    restarts INTEGER NOT NULL DEFAULT 0,
    retryAt INTEGER,
    lastExit TEXT
  ) STRICT;`;
