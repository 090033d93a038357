import { attempt } from '../contract/attempt.js';
import { usageError } from '../options/polyglot-error.js';

/** Checks the name of a zone, and gives it with the capitals that its file has. */
export function parseTimeZone(written: string): string {
  const known = attempt(() => new Intl.DateTimeFormat('en', { timeZone: written }).resolvedOptions().timeZone);
  if (!known || !/^[A-Za-z][\w/+-]*$/.test(written))
    throw usageError(`"${written}" is no known time zone. Name one such as Europe/Berlin or UTC.`);
  // Node answers Asia/Kolkata with an older name, which a server may lack.
  return known.toLowerCase() === written.toLowerCase() ? known : written;
}
