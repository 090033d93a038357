/** A place in a source file. `file` is relative to the current folder, and `line` and `column` count from 1. */
export interface Position {
  file: string;
  line: number;
  column: number;
}

/** Something that may not work as it did unbundled. The message ends in a remedy. */
export interface Warning {
  message: string;
  position?: Position;
}

export const withPosition = ({ message, position }: Warning): string =>
  `${position ? `${position.file}:${position.line}:${position.column}: ` : ''}${message}`;

/** `usage` is a bad option or argument. `failed` is everything else. */
export type ErrorKind = 'usage' | 'failed';

/** The only error that the API throws. Its message names the cause and the next step. */
export class PolyglotError extends Error {
  override readonly name = 'PolyglotError';
  readonly kind: ErrorKind;
  /** Where in the sources the fault lies, if it lies in one place. */
  readonly position: Position | undefined;

  constructor(message: string, details: { kind?: ErrorKind; position?: Position; cause?: unknown } = {}) {
    const { kind = 'failed', position, cause } = details;
    super(withPosition({ message, position }), cause === undefined ? {} : { cause });
    this.kind = kind;
    this.position = position;
  }
}

export const usageError = (message: string): PolyglotError => new PolyglotError(message, { kind: 'usage' });

/** For what the build gets wrong through no fault of the program's. */
export const ownFault = (what: string, cause?: unknown): PolyglotError =>
  new PolyglotError(
    `${what}. This is a fault in polyglot, and nothing was written. Please report it, and build with --no-bundle meanwhile.`,
    { cause },
  );

/** What JavaScript throws at a mistake in our own code. Node's own errors have a code. */
export const isBug = (error: unknown): boolean =>
  (error instanceof TypeError || error instanceof ReferenceError) && !('code' in error);

const SYSTEM_ERRORS: Record<string, string> = {
  EACCES: 'permission denied. Check the permissions, or choose another place.',
  EPERM: 'permission denied. Check the permissions, or choose another place.',
  EROFS: 'the disk is read-only. Choose another place.',
  ENOSPC: 'the disk is full. Free some space, or choose another place.',
  EDQUOT: 'the disk quota is used up. Free some space, or choose another place.',
  EFBIG: 'it is over the limit on file size. Raise `ulimit -f`, or choose another place.',
  ENOENT: 'there is no such file. Check the path.',
  EISDIR: 'it is a folder. Name a file.',
  ENOTDIR: 'part of its path is a file, not a folder. Check the path.',
  EEXIST: 'part of its path is a file, not a folder. Check the path.',
};

/** Words any failure as a PolyglotError. `action` completes "cannot …". */
export function failure(action: string, cause: unknown): PolyglotError {
  if (cause instanceof PolyglotError) return cause;
  if (cause instanceof RangeError) return ownFault(`cannot ${action}: it is too deeply nested or too large`, cause);
  if (isBug(cause)) return ownFault(`cannot ${action} (${cause})`, cause);
  const { code = '', message = `${cause}` } = cause as NodeJS.ErrnoException;
  return new PolyglotError(`cannot ${action}: ${SYSTEM_ERRORS[code] ?? message}`, { cause });
}
