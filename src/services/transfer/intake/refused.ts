import type { MaprError } from '../../../base/errors.ts';
import { writeHostFile } from '../../../formats/host-output.ts';
import type { Warn } from '../../../formats/rows.ts';
import { Scratch } from '../../../formats/scratch.ts';
import { PRIVATE_HOST_MODE } from '../../../storage/files/guards.ts';

const MOST_REPORTED = 20;
const WRITE_CHARACTERS = 1 << 16;

/** The records that an import sets aside, in the format that they came in. Close it when done. */
export class RefusedRecords {
  count = 0;
  firstFault: MaprError | undefined;
  private readonly scratch = new Scratch();
  private unwritten = '';
  private heading: string | undefined;

  constructor(
    readonly path: string,
    private readonly warn: Warn,
  ) {}

  add(original: string, locate: () => MaprError, heading?: string): void {
    this.firstFault ??= locate();
    if (++this.count <= MOST_REPORTED) this.warn(`skipped ${locate().description}`);
    else if (this.count === MOST_REPORTED + 1) this.warn(`more are skipped; import ${this.path} to see why`);
    if (heading !== this.heading) this.unwritten += heading ?? '';
    this.heading = heading;
    this.unwritten += original;
    if (this.unwritten.length > WRITE_CHARACTERS) this.flush();
  }

  /** With no record it writes an empty file, so that none is left from an earlier run. */
  save(): void {
    this.flush();
    writeHostFile(this.path, this.scratch.read(), true, PRIVATE_HOST_MODE);
  }

  close(): void {
    this.scratch.close();
  }

  private flush(): void {
    this.scratch.append(this.unwritten);
    this.unwritten = '';
  }
}
