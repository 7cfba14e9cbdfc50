import { MaprError } from '../src/base/errors.ts';
import { quote } from '../src/base/text.ts';
import { defineCommand, param } from '../src/core/command.ts';
import { NO_PROFILE } from '../src/core/destinations.ts';
import { type Output, type Row, say } from '../src/core/output.ts';
import { flag, hostPath, text } from '../src/core/param-types.ts';
import { certificatesIn, LOCAL, type Profile, passwordIn, profileWith } from '../src/remote/profile.ts';

const ADD_PROD =
  'profile add prod --admin-url https://node1:8443 --gateway-url https://node1:8243 --user ada --password-env PROD_PASSWORD';

const nameParam = param(text('name', 'profile'), 'The name of the profile', { operand: 'or-flag', required: true });

export const profileAdd = defineCommand({
  dialect: 'maprlite',
  words: ['profile', 'add'],
  summary: "Name a cluster's REST endpoints, so that commands can be sent there",
  details: 'It is written to conf/profiles.yaml in the home, with where the password is but never the password.',
  scope: 'machine',
  params: {
    name: { ...nameParam, type: text('name') },
    'admin-url': param(text('url'), "The Admin REST API, for maprcli's commands; its usual port is 8443"),
    'gateway-url': param(text('url'), 'The Data Access Gateway, for documents; its usual port is 8243'),
    user: param(text('name'), 'The user on that cluster', { required: true }),
    'password-env': param(text('variable'), 'The environment variable that holds the password'),
    'password-file': param(hostPath, 'A file with mode 0600 whose first line is the password'),
    'ca-file': param(hostPath, "The certificates to trust, in PEM, in place of Node's own"),
    'allow-http': param(flag, 'Allow plain http to another machine, which shows the password to the network'),
    force: param(flag, 'Replace a profile of that name'),
  },
  examples: [[ADD_PROD]],
  run({ name, force = false, ...settings }, { session: { destinations } }) {
    const profile = profileWith(name, settings);
    if (profile.passwordFile) passwordIn(profile.passwordFile);
    if (profile.caFile) certificatesIn(profile.caFile);
    destinations.profiles.add(profile, force);
    destinations.forget(name);
    return say(`Added profile ${name}.`, { added: name });
  },
});

export const profileUse = defineCommand({
  dialect: 'maprlite',
  words: ['profile', 'use'],
  summary: `Send later commands to a profile's cluster; ${LOCAL} brings them back to this machine`,
  details: '--profile and MAPRLITE_PROFILE take precedence. A shell that is already open elsewhere stays where it is.',
  scope: 'machine',
  params: { name: nameParam },
  examples: [[ADD_PROD, 'profile use prod', `profile use ${LOCAL}`]],
  run({ name }, { session: { destinations }, cluster }) {
    destinations.forget(name);
    destinations.switchTo(name);
    destinations.profiles.use(name);
    const { inherited } = destinations;
    if (inherited !== name) cluster.caller.warn(`MAPRLITE_PROFILE is ${inherited}, which new commands go by`);
    return say(name === LOCAL ? 'Commands now act on this machine.' : `Commands now go to ${name}.`, { profile: name });
  },
  afterFailure(session) {
    session.state.profile = NO_PROFILE;
  },
});

function rowOf({ user, adminUrl = '', gatewayUrl = '', passwordEnv, passwordFile, caFile = '' }: Profile): Row {
  const password = passwordFile ? `file:${passwordFile}` : `env:${passwordEnv}`;
  return { user, 'admin-url': adminUrl, 'gateway-url': gatewayUrl, 'password-from': password, 'ca-file': caFile };
}

export const profileList = defineCommand({
  dialect: 'maprlite',
  words: ['profile', 'list'],
  summary: 'List the profiles, and show which is active',
  scope: 'session',
  params: {},
  examples: [[ADD_PROD, 'profile list']],
  run(_, { session: { destinations }, cluster }): Output[] {
    const { profiles, active } = destinations;
    const local = { name: LOCAL, active: active === LOCAL, user: cluster.caller.user.name };
    const rows: Row[] = [local];
    const failures: Output[] = [];
    for (const name of profiles.names()) {
      try {
        rows.push({ name, active: name === active, ...rowOf(profiles.require(name)) });
      } catch (error) {
        if (!(error instanceof MaprError)) throw error;
        failures.push({ kind: 'failure', error });
      }
    }
    if (active !== LOCAL && active !== NO_PROFILE && !profiles.names().includes(active))
      cluster.caller.warn(`the active profile, ${quote(active)}, does not exist`);
    return [{ kind: 'rows', rows }, ...failures];
  },
});

export const profileRemove = defineCommand({
  dialect: 'maprlite',
  words: ['profile', 'remove'],
  summary: 'Forget a profile; its cluster is not touched',
  scope: 'machine',
  params: { name: nameParam },
  examples: [[ADD_PROD, 'profile remove prod']],
  run({ name }, { session: { destinations } }) {
    destinations.profiles.remove(name);
    destinations.forget(name);
    return say(`Removed profile ${name}.`, { removed: name });
  },
});
