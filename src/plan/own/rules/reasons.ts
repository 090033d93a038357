import type { Cause } from '../../contents/contents.js';

/** Each reason for which one of the user's files stays out, in the summary's words, with its kind. */
const CAUSES = {
  excluded: 'excluded',
  'may be a secret': 'secret',
  'holds no secret, but was not asked for': 'unasked',
  'over 1 MB, and the code does not name it': 'unasked',
  'a link to what git does not track': 'local',
  'absent at build time': 'absent',
  'ignored by git': 'local',
  'ignored by git, and written by the program': 'state',
  'ignored by git, and the program can do without it': 'state',
  'ignored by git, in a folder that a clone has empty': 'state',
  'ignored by git, and given to a package that writes files': 'state',
  'not in git, and written by the program': 'state',
  'not published, and written by the program': 'state',
} as const satisfies Record<string, Cause>;

export type Reason = keyof typeof CAUSES;

export const causeOf = (reason: Reason): Cause => CAUSES[reason];

/** For a file that an earlier release built, which holds only the words. */
export const causeOfText = (reason: string): Cause => CAUSES[reason as Reason] ?? 'local';
