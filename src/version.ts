/** A spec holds it to that of package.json. */
export const VERSION = '1.0.0';
