import { defineCommand, type ParamType, param } from '../../src/core/command.ts';
import { type ModeChange, parseModeChange } from '../../src/storage/access/mode-change.ts';
import { changeMode } from '../../src/storage/files/attributes.ts';
import { changeTargets, oneOperand, pathsParam, recursive } from '../shared/fs/operands.ts';

const mode: ParamType<ModeChange> = {
  placeholder: 'mode',
  dashed: (word, isFirst) => isFirst && /^-[rwxXt]+(,|$)/.test(word),
  parse: parseModeChange,
};

export const fsChangeMode = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-chmod'],
  summary: 'Change mode bits; ACEs stay as they are',
  params: {
    R: recursive,
    mode: param(mode, 'Octal, as 750 or 1777, or symbolic, as u+x,go-w', oneOperand),
    path: pathsParam,
  },
  examples: [['fs -chmod -R 750 /apps'], ['fs -chmod +t /tmp']],
  run: (args, { cluster: { namespace } }) =>
    changeTargets(namespace, args, (node) => changeMode(namespace, node, args.mode)),
});
