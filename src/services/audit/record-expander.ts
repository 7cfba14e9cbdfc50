import { escapeControls } from '../../base/text.ts';
import { asBytes, copyOf } from './log-lines.ts';
import type { VolumeNames } from './names.ts';

const MOST_REMEMBERED = 50_000;
const PLAIN = /^[ !#-[\]-~]*$/;

/** The JSON of a name, by the id that it stands for. '' is an id that has none. */
class Remembered {
  private readonly known = new Map<string, string>();

  private passedOver = 0;

  constructor(private readonly nameOf: (id: string) => string | undefined) {}

  get(id: string): string {
    const known = this.known.get(id);
    if (known !== undefined) return known;
    const name = this.nameOf(id);
    const json =
      name === undefined ? '' : PLAIN.test(name) ? `"${name}"` : asBytes(escapeControls(JSON.stringify(name)));
    // Once it is full it keeps what it has for a while, since ids that never come again would only churn the heap.
    if (this.known.size < MOST_REMEMBERED) this.known.set(copyOf(id), json);
    else if (++this.passedOver % (8 * MOST_REMEMBERED) === 0) this.known.clear();
    return json;
  }
}

/**
 * Puts names before the ids of a compact record, by its text alone. In valid JSON a quote within a string is escaped,
 * so what this finds is always a key.
 */
export class RecordExpander {
  /** The ids for which it has found no name. */
  unresolved = 0;
  private readonly id = /[{,]"(?:uid|volumeId|([A-Za-z]*)Fid)":"?([\d.-]*)/g;
  private readonly users: Remembered;
  private readonly paths: Remembered;
  private readonly volume: string;

  constructor(volume: VolumeNames, userOf: (uid: string) => string | undefined) {
    this.users = new Remembered(userOf);
    this.paths = new Remembered((fid) => volume.pathOf(fid));
    this.volume = new Remembered(() => volume.name).get(volume.id);
  }

  expand(record: string): string {
    const { id } = this;
    let expanded = '';
    let copied = 0;
    for (let found = id.exec(record); found; found = id.exec(record)) {
      const role = found[1];
      const keyStart = found.index + 1;
      const isUser = role === undefined && record[keyStart + 1] === 'u';
      const name =
        role !== undefined ? this.paths.get(found[2] ?? '') : isUser ? this.users.get(found[2] ?? '') : this.volume;
      if (name === '') this.unresolved++;
      else {
        const key = role !== undefined ? `"${role}Path":` : isUser ? '"user":' : '"volumeName":';
        expanded += `${record.slice(copied, keyStart)}${key}${name},`;
        copied = keyStart;
      }
    }
    return expanded + record.slice(copied);
  }
}
