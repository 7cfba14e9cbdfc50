import { sandbox } from '../../support/sandbox.ts';

/** A sandbox whose `apply` writes the text to cluster.yaml and applies that. */
export function applying(t, env = {}) {
  const box = sandbox(t, env);
  const line = (text, flags) => ['maprlite', 'apply', '-f', box.file('cluster.yaml', text), ...flags];
  return {
    ...box,
    apply: (text, ...flags) => box.ok(line(text, flags)),
    tryApply: (text, ...flags) => box.attempt(line(text, flags)),
    describe: () => box.ok('maprlite describe'),
    ids: async (path) => (await box.lines(`maprlite find ${path}`)).map((json) => JSON.parse(json)._id),
    async all(...lines) {
      for (const each of lines) await box.ok(each);
    },
  };
}

export const NOTHING = 'Nothing to change.\n';
