// Loads the YAML library on first use, since most commands never need it.

export const yaml = (): typeof import('yaml') => require('yaml');
