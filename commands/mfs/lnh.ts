import { defineCommand, param } from '../../src/core/command.ts';
import { say } from '../../src/core/output.ts';
import { attempt, oneOperand, PUT_SAMPLE, typedPath } from '../shared/fs/operands.ts';
import { link } from './ln.ts';

export const mfsHardLink = defineCommand({
  dialect: 'hadoop',
  words: ['mfs', '-lnh'],
  summary: 'Give a file another name in the same volume',
  params: { target: param(typedPath, 'The file', oneOperand), link },
  examples: [[PUT_SAMPLE, 'mfs -lnh /tmp/customers.jsonl /apps/customers.jsonl']],
  run: ({ target, link }, { cluster: { namespace } }) =>
    attempt([target, link], () => {
      namespace.makeHardLink(namespace.require(target.absolute), link.absolute);
      const shown = { link: link.show(link.absolute), target: target.show(target.absolute) };
      return [say(`Creating Hardlink: ${shown.link} -> ${shown.target}`, shown)];
    }),
});
