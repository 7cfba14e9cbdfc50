/** A flag that was given, and that only other formats take. */
export function strayFlag<Format extends string>(
  flagsOf: Readonly<Record<Format, readonly string[]>>,
  format: Format,
  args: object,
): string | undefined {
  return Object.values<readonly string[]>(flagsOf)
    .flat()
    .find((name) => name in args && !flagsOf[format].includes(name));
}
