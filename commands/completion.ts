import { defineCommand, param } from '../src/core/command.ts';
import { choice } from '../src/core/param-types.ts';

const PROGRAMS = 'maprlite maprcli mapr hadoop hbase sqlline expandaudit';

// Each hands the text before the cursor to src/frontends/shell/completion/system-shell.ts, and evaluates nothing that comes back.
const SCRIPTS = {
  bash: `_maprlite() {
  local reply
  COMPREPLY=()
  while IFS= read -r reply; do
    case $reply in
      ' '*) COMPREPLY+=("\${reply:1}") ;;
      +*) COMPREPLY+=("\${reply:1}"); compopt -o nospace 2>/dev/null ;;
    esac
  done < <(command maprlite __complete bash "\${COMP_LINE:0:COMP_POINT}" "$2" "$COMP_TYPE" 2>/dev/null)
  return 0
}
complete -F _maprlite ${PROGRAMS}`,

  zsh: `#compdef ${PROGRAMS}
_maprlite() {
  local reply typed="\${(j: :)words[1,CURRENT-1]} $QIPREFIX$IPREFIX$PREFIX" found=1
  local -a whole partial
  for reply in "\${(@f)$(command maprlite __complete zsh "$typed" 2>/dev/null)}"; do
    case $reply in
      ' '*) whole+=("\${reply:1}") ;;
      +*) partial+=("\${reply:1}") ;;
    esac
  done
  compset -P '*[/,=:]'
  compadd -a whole && found=0
  compadd -S '' -a partial && found=0
  return found
}
if [[ $funcstack[1] == _maprlite ]]; then
  _maprlite
else
  (( $+functions[compdef] )) || { autoload -Uz compinit && compinit }
  compdef _maprlite ${PROGRAMS}
fi`,

  fish: `function __maprlite_complete
  command maprlite __complete fish (commandline --current-process --cut-at-cursor | string collect) 2>/dev/null
end
for program in ${PROGRAMS}
  complete --command $program --erase
  complete --command $program --no-files --arguments '(__maprlite_complete)'
end`,
};

export const completion = defineCommand({
  dialect: 'maprlite',
  words: ['completion'],
  summary: 'Print the script that gives bash, zsh or fish Tab completion',
  details:
    'Use it as: eval "$(maprlite completion bash)", the same with zsh, or: maprlite completion fish | source. It covers the names that env adds, too.',
  only: 'outside-shell',
  scope: 'session',
  params: {
    shell: param(choice('bash', 'zsh', 'fish'), 'The shell: bash, zsh or fish', { operand: 'only', required: true }),
  },
  examples: [['completion bash']],
  run: ({ shell }) => ({ kind: 'text', lines: SCRIPTS[shell].split('\n'), rows: [{ shell, script: SCRIPTS[shell] }] }),
});
