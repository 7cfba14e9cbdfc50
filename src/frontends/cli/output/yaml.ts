import type { Row } from '../../../core/output.ts';
import { asYaml } from '../../../formats/yaml/writer.ts';

export function rowAsYaml(row: Row): string {
  return asYaml(row).trimEnd();
}
