// A gateway silently leaves out the fields that its user may not read. A copy or a backup must not lack them.

import { Errno, hasId } from '../base/errors.ts';
import { keepZones, type Zone, zonesAt } from '../datasets/table/zones.ts';
import { parseDocument } from '../ojai/document.ts';
import { type FieldPath, formatFieldPath, parseFieldPath, startsWithPath } from '../ojai/field-path.ts';
import { aceSurelyHolds } from '../storage/access/ace.ts';
import type { AdminRow } from './admin.ts';
import { detailsOf, isSuccess } from './gateway-link.ts';
import type { Remote } from './remote.ts';
import { type RemoteQuery, readableRoute } from './remote-query.ts';

interface RemoteZone extends Zone {
  readonly label: string;
  /** Whether its own rules surely let the user read. Groups, roles and policies cannot be judged from here. */
  readonly isOpen: boolean;
}

/** `maprlite serve` confirms or refuses. Any other gateway lacks the route, which gives false. */
async function isConfirmed(
  { gateway: { link } }: Remote,
  table: string,
  select?: readonly FieldPath[],
): Promise<boolean> {
  const parameters = Object.entries({ fields: select?.map(formatFieldPath).join() });
  const reply = await link.call({ method: 'GET', path: readableRoute(table), parameters });
  const { readable, id } = detailsOf(reply);
  if (id === Errno.accessDenied) throw link.errorOf(reply);
  return isSuccess(reply) && readable === true;
}

async function zonesOf({ admin, profile }: Remote, path: string): Promise<RemoteZone[]> {
  const [info] = await admin.read(['table', 'info'], { path });
  const isUser = (kind: string, name: string): boolean | undefined =>
    kind === 'u' ? name === profile.user : undefined;
  const zoneOf = (label: string, field: unknown, { readperm, securitypolicy }: AdminRow): RemoteZone => ({
    label,
    path: field ? parseFieldPath(String(field)).map(String) : [],
    isOpen:
      !/\w/.test(`${info?.securitypolicy ?? ''}${securitypolicy ?? ''}`) &&
      (readperm === undefined || aceSurelyHolds(String(readperm), isUser)),
  });
  const zones: RemoteZone[] = [];
  for (const family of await admin.read(['table', 'cf', 'list'], { path })) {
    const cfname = String(family.cfname);
    zones.push(zoneOf(`family ${cfname}`, family.jsonfamilypath, family));
    for (const column of await admin.read(['table', 'cf', 'colperm', 'get'], { path, cfname }))
      if ('readperm' in column)
        zones.push({ ...zoneOf(`field ${column.name}`, column.name, column), entersArrays: true });
  }
  return zones;
}

/** The zones whose rules leave a doubt, and of which no document shows anything. An empty table hides nothing. */
async function unseenZones(
  { gateway }: Remote,
  table: string,
  zones: readonly RemoteZone[],
  select: readonly FieldPath[],
): Promise<RemoteZone[]> {
  let unseen = zones.filter(
    (zone) =>
      select.some((path) => zonesAt(zones, path).includes(zone)) &&
      zones.some((around) => !around.isOpen && startsWithPath(zone.path, around.path)),
  );
  if (unseen.length === 0) return [];
  let isEmpty = true;
  for await (const json of gateway.find(table)) {
    const document = parseDocument(json);
    isEmpty = false;
    unseen = unseen.filter((zone) => keepZones(document, zones, [zone]).size <= 1);
    if (unseen.length === 0) break;
  }
  return isEmpty ? [] : unseen;
}

/** Refuses if the profile's user may not read all of the selected fields, by default the whole document. */
async function requireNoneHidden(
  remote: Remote,
  table: string,
  select: readonly FieldPath[] | undefined,
  warn: (text: string) => void,
): Promise<void> {
  if (await isConfirmed(remote, table, select)) return;
  const { adminUrl, user } = remote.profile;
  let zones: RemoteZone[] | undefined;
  try {
    if (adminUrl) zones = await zonesOf(remote, table);
  } catch (error) {
    if (!hasId(error, Errno.accessDenied, Errno.notPermitted)) throw error;
  }
  if (!zones) {
    const cause = adminUrl ? `${user} may not list its permissions` : 'the profile has no admin-url';
    return warn(`fields of ${table} that ${user} may not read are left out, which cannot be checked since ${cause}`);
  }
  const unseen = await unseenZones(remote, table, zones, select ?? [[]]);
  if (unseen.length === 0) return;
  throw remote.gateway.link.failure(
    Errno.accessDenied,
    `${table}: ${user} may lack the right to read ${unseen.map(({ label }) => label).join(', ')}, of which nothing comes`,
    'get that right, or name the fields to copy with --fields or -columns',
  );
}

/** For a copy or a backup, which must not lack the fields that the user may not read. */
export async function* unmaskedPagesOf(
  remote: Remote,
  table: string,
  query: RemoteQuery,
  warn: (text: string) => void,
): AsyncGenerator<string[]> {
  await requireNoneHidden(remote, table, query.select, warn);
  yield* remote.gateway.findPages(table, query);
}

/** What the user may read. Documents with nothing but ids are the one sign that a gateway has left something out. */
export async function* maskedPagesOf(
  { gateway, profile }: Remote,
  table: string,
  query: RemoteQuery,
  warn: (text: string) => void,
): AsyncGenerator<string[]> {
  let isChecked = query.select !== undefined;
  for await (const page of gateway.findPages(table, query)) {
    if (!isChecked && page.length > 1 && page.every((json) => parseDocument(json).size === 1))
      warn(`the documents of ${table} come with only their _id; ${profile.user} may lack the right to read the rest`);
    isChecked = true;
    yield page;
  }
}
