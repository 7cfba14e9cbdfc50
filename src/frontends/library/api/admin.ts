// Declares the types of `cluster.admin`, through which a program runs commands.

type Field = string | number | boolean | readonly Field[] | AdminRow;

/** A row is one element of the `data` that the command prints with -json. */
export interface AdminRow {
  readonly [field: string]: Field;
}

export type AdminRows = AdminRow[] & { readonly messages: readonly string[] };

/** The build adds a method for each command, with the command's parameters. */
// biome-ignore lint/suspicious/noEmptyInterface: a type alias could not be added to
export interface Admin {}
