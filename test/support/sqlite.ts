import { connect } from '../../src/storage/sqlite/driver.ts';

/** Opens a SQLite file directly, with the driver that the product uses on this version of Node. */
export function openSqlite(path, options = {}) {
  return connect(path, options);
}
