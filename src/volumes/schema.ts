export const CATALOG_SCHEMA_1 = `
  CREATE TABLE cluster (administrator TEXT NOT NULL, last_volume_id INTEGER NOT NULL) STRICT;
  CREATE TABLE volumes (
    id INTEGER PRIMARY KEY,
    uuid TEXT NOT NULL,
    name TEXT NOT NULL UNIQUE,
    creator TEXT NOT NULL,
    created INTEGER NOT NULL,
    mountPath TEXT NOT NULL,
    parentId INTEGER,
    linkInode INTEGER,
    settings TEXT NOT NULL
  ) STRICT;
  CREATE TABLE removed_volumes (id INTEGER PRIMARY KEY) STRICT;`;

export const VOLUME_SCHEMA_1 = `
  CREATE TABLE identity (uuid TEXT NOT NULL) STRICT;
  CREATE TABLE usage (bytes INTEGER NOT NULL) STRICT;
  INSERT INTO usage VALUES (0);`;
