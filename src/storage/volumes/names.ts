import { countCharacters } from '../../base/text.ts';

/** A path of racks. */
export const TOPOLOGY_PATH = /^\/[\w./-]*$/;

/** The rule for the names of volumes, policies and tiers: letters, digits and _ . -, not starting with . or -. */
export function isPlainName(name: string, mostCharacters: number): boolean {
  return countCharacters(name) <= mostCharacters && /^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_.-]*$/u.test(name);
}
