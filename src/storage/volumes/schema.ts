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

/** Adds the cluster's ACL, security policies, roles, entities, feature switches and alarms. */
export const CATALOG_SCHEMA_2 = `
  ALTER TABLE cluster ADD COLUMN acl TEXT;
  CREATE INDEX mirrors ON volumes (settings ->> '$.source.uuid');
  CREATE TABLE policies (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, definition TEXT NOT NULL) STRICT;
  CREATE TABLE role_members (
    role TEXT NOT NULL,
    kind TEXT NOT NULL,
    name TEXT NOT NULL,
    PRIMARY KEY (role, kind, name)
  ) STRICT, WITHOUT ROWID;
  CREATE TABLE entities (
    type INTEGER NOT NULL,
    name TEXT NOT NULL,
    quota INTEGER NOT NULL,
    advisoryquota INTEGER NOT NULL,
    email TEXT NOT NULL,
    PRIMARY KEY (type, name)
  ) STRICT, WITHOUT ROWID;
  CREATE TABLE enabled_features (name TEXT PRIMARY KEY) STRICT, WITHOUT ROWID;
  CREATE TABLE alarms (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    entity TEXT NOT NULL,
    description TEXT NOT NULL,
    quota INTEGER,
    used INTEGER,
    raised INTEGER NOT NULL,
    cleared INTEGER,
    isManual INTEGER NOT NULL
  ) STRICT;
  CREATE UNIQUE INDEX raised_alarms ON alarms (name, entity) WHERE cleared IS NULL;`;
