import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { closeSync } from 'node:fs';
import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { attempt } from '../../../contract/attempt.js';
import { type OutputPipe, openOutputPipes } from './output-pipes.js';
import { byLines, type RunLog } from './run-log.js';
import { createSpool } from './spool.js';
import { writeAll } from './write-all.js';

/** How long to wait for output from a process that left the session but kept the pipe. */
const DRAIN_MS = 500;
/** More than any monitor takes. */
const TAIL_BYTES = 16_000;

export const print = (stream: number, bytes: Buffer): void => attempt(() => writeAll(stream, bytes));

/** For a program that prints its environment. Latin-1 keeps every other byte as it is. */
function without(secret: string | undefined, bytes: Buffer): Buffer {
  if (!secret || !bytes.includes(secret)) return bytes;
  const pattern = Buffer.from(secret).toString('latin1');
  return Buffer.from(bytes.toString('latin1').replaceAll(pattern, '[monitor address]'), 'latin1');
}

/**
 * Takes a supervised program's output to the log, and on to our own streams or, if `isQuiet`, to a spool. It keeps the
 * end for the monitor at `address`.
 */
export function createJobOutput(log: RunLog | undefined, isQuiet: boolean, address: string | undefined) {
  const spool = isQuiet ? createSpool(print) : undefined;
  const isTaken = !!(log || spool || address);
  const unfinished: { flush(): void }[] = [];
  const readers: Readable[] = [];
  let pipes: OutputPipe[] | undefined;
  let isSilent = true;
  let tail = Buffer.alloc(0);
  let closed: Promise<unknown> = Promise.resolve();

  function keepEnd(bytes: Buffer): void {
    tail = Buffer.concat([tail, bytes.subarray(-TAIL_BYTES)]).subarray(-TAIL_BYTES);
  }

  function take(reader: Readable, stream: number): void {
    const lines = log && byLines((bytes) => log.write(without(address, bytes)));
    if (lines) unfinished.push(lines);
    reader.on('data', (bytes) => {
      isSilent = false;
      keepEnd(bytes);
      lines?.write(bytes);
      spool?.hold(stream, bytes);
    });
    // Not written synchronously, or a stalled reader would hold up the timeout. One that leaves does not end the job.
    if (spool) return;
    reader.pipe((stream === 1 ? process.stdout : process.stderr).setMaxListeners(0)).on('error', () => reader.resume());
  }

  return {
    /** Gives stdout and stderr for a try. `readFrom` must follow. */
    open(): unknown[] {
      isSilent = true;
      pipes = isTaken ? openOutputPipes() : undefined;
      return pipes?.map((pipe) => pipe.writer) ?? Array(2).fill(isTaken ? 'pipe' : 'inherit');
    },
    readFrom(child: ChildProcess): void {
      for (const { writer } of pipes ?? []) closeSync(writer);
      const added = pipes?.map((pipe) => pipe.reader) ?? ([child.stdout, child.stderr].filter(Boolean) as Readable[]);
      for (const [at, reader] of added.entries()) take(reader, at + 1);
      readers.push(...added);
      closed = Promise.all([closed, ...added.map((reader) => once(reader, 'close'))]);
    },
    /** Adds a line of the job's own, which goes wherever the program's stderr does. */
    note(line: Buffer): void {
      keepEnd(line);
      log?.write(line);
      if (spool) spool.hold(2, line);
      else if (isTaken) process.stderr.write(line);
      else print(2, line);
    },
    /** Whether the latest try has printed nothing. */
    isSilent: (): boolean => isSilent,
    /** Waits for the last output. Unless `isPatient`, it does not wait for a slow reader to take it. */
    async drain(isPatient: boolean): Promise<void> {
      const isHeldUp = (): boolean => readers.some((reader) => !reader.destroyed && reader.isPaused());
      do await Promise.race([closed, sleep(DRAIN_MS)]);
      while (isPatient && isHeldUp());
      for (const lines of unfinished) lines.flush();
      if (!isPatient || spool || !isTaken) return;
      for (const stream of [process.stdout, process.stderr]) await new Promise((flushed) => stream.write('', flushed));
    },
    /** The end of both streams, in the order that it came. */
    tail: (): Buffer => without(address, tail),
    /** Shows what was held back. */
    replay: (): void => spool?.replay(),
  };
}

export type JobOutput = ReturnType<typeof createJobOutput>;
