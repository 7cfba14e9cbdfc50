/** Adds the settings of `config save`, and what is recorded about the one node. */
export const ADMIN_SCHEMA_2 = `
  CREATE TABLE config (key TEXT PRIMARY KEY, value TEXT NOT NULL) STRICT, WITHOUT ROWID;
  CREATE TABLE stopped_services (name TEXT PRIMARY KEY) STRICT, WITHOUT ROWID;
  CREATE TABLE node (topology TEXT NOT NULL) STRICT;
  INSERT INTO node VALUES ('/data/default-rack');`;
