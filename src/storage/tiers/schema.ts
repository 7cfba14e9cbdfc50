/** Secrets are in `tiers.keys` and `tier_tenants.key`, and nowhere else. A tenant outlives its volume until its objects are deleted. */
export const TIER_CATALOG_SCHEMA = `
  CREATE TABLE tiers (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL UNIQUE,
    volumeId INTEGER NOT NULL,
    isAutomatic INTEGER NOT NULL,
    target TEXT,
    keys TEXT
  ) STRICT;
  CREATE TABLE tier_rules (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL UNIQUE, expression TEXT NOT NULL) STRICT;
  CREATE TABLE tier_tenants (
    uuid TEXT PRIMARY KEY,
    tierId INTEGER NOT NULL,
    ecscheme TEXT,
    key BLOB,
    hasObjects INTEGER NOT NULL
  ) STRICT, WITHOUT ROWID;`;

/** These have no epochs, so no mirror or dump copies them. */
export const TIER_VOLUME_SCHEMA = `
  CREATE TABLE tier_objects (name TEXT PRIMARY KEY, bytes INTEGER NOT NULL) STRICT, WITHOUT ROWID;
  CREATE TABLE tier_pieces (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    object TEXT NOT NULL,
    position INTEGER NOT NULL,
    bytes INTEGER NOT NULL,
    checksum INTEGER NOT NULL,
    recalled INTEGER
  ) STRICT;
  CREATE INDEX tier_pieces_by_object ON tier_pieces (object, position);
  CREATE INDEX tier_pieces_recalled ON tier_pieces (recalled) WHERE recalled IS NOT NULL;
  CREATE TABLE tier_file_jobs (ino INTEGER PRIMARY KEY, kind TEXT NOT NULL, number INTEGER NOT NULL, state TEXT NOT NULL) STRICT;`;
