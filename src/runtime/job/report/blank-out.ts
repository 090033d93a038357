import { attempt } from '../../../contract/attempt.js';
import type { Assignment } from '../variables.js';

/** A port, a switch or a level. Blanking those would only garble the output. */
const HARMLESS = /^(.{0,3}|\d{1,5}|true|false|production|development|staging|test|debug|info|warn|error|localhost)$/i;
const NAME_OF_A_SECRET = /PASS|PWD|SECRET|TOKEN|KEY|(^|_)PIN($|_)/i;
const SHORTEST_PIECE = 4;

/** The ways in which a program may print a value, or the secret part of it. */
function spellingsOf([name, value]: Assignment): string[] {
  if (!value || (HARMLESS.test(value) && !NAME_OF_A_SECRET.test(name))) return [];
  const password = attempt(() => new URL(value).password) ?? '';
  // Each line of a key, and what the dotenv package leaves of `a#b`.
  const pieces = [...value.split('\n'), value.replace(/#.*/s, '')].filter((piece) => !HARMLESS.test(piece));
  const texts = [value, ...pieces, password, attempt(() => decodeURIComponent(password)) ?? ''].filter(Boolean);
  return texts.flatMap((text) => [text, JSON.stringify(text).slice(1, -1), encodeURIComponent(text)]);
}

/** The output is the end of a longer one, so it may begin in the middle of a secret. */
function lengthOfCutOff(secret: Buffer, output: Buffer): number {
  for (let length = secret.length - 1; length >= SHORTEST_PIECE; length--)
    if (output.subarray(0, length).equals(secret.subarray(-length))) return length;
  return 0;
}

/** Puts `[NAME]` in the place of each variable's value. */
export function blankOut(output: Buffer, assignments: Assignment[]): Buffer {
  const spans: [start: number, end: number, name: string][] = [];
  for (const assignment of assignments) {
    for (const text of new Set(spellingsOf(assignment))) {
      const secret = Buffer.from(text);
      spans.push([0, lengthOfCutOff(secret, output), assignment[0]]);
      for (let at = output.indexOf(secret); at >= 0; at = output.indexOf(secret, at + 1))
        spans.push([at, at + secret.length, assignment[0]]);
    }
  }
  const pieces: Buffer[] = [];
  let done = 0;
  for (const [start, end, name] of spans.sort((a, b) => a[0] - b[0] || b[1] - a[1])) {
    if (end <= done) continue;
    if (start >= done) pieces.push(output.subarray(done, start), Buffer.from(`[${name}]`));
    done = end;
  }
  return Buffer.concat([...pieces, output.subarray(done)]);
}
