// Collects errors for a command that reports them at its end.
import { invalid, type MaprError } from '../../src/base/errors.ts';
import type { Output } from '../../src/core/output.ts';

const MOST_REPORTED = 20;

/** Collects faults that fail a command only once it has done the rest. Of a great many, the first are shown. */
export function errorList(): { report(error: MaprError): void; failures(): Output[] } {
  const errors: MaprError[] = [];
  let count = 0;
  return {
    report(error) {
      if (++count <= MOST_REPORTED) errors.push(error);
    },
    failures() {
      const more = invalid(`${count - MOST_REPORTED} more faults are not shown`, 'mend those above first');
      return [...errors, ...(count > MOST_REPORTED ? [more] : [])].map((error) => ({ kind: 'failure', error }));
    },
  };
}
