import {
  closeSync,
  fstatSync,
  fsyncSync,
  openSync,
  readFileSync,
  readSync,
  renameSync,
  rmSync,
  writeFileSync,
  writevSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import type { Host } from '../boot/host.js';
import { removeLeftovers, scratchPath } from './cache-folders.js';
import { stampOf } from './stamps.js';

/** One script: its source, which saves reading or decompressing it, and V8's code for it. */
export interface Stored {
  source: string;
  code: Buffer;
}

export interface StoreFacts {
  /** The build and Node that it is for. V8 checks only a source's length, and would run another build's code. */
  identity: string;
  savedAt: number;
  /** The kinds of command line whose code it holds. */
  shapes: string[];
  /** What each `require` in the tree has led to. */
  resolutions: Record<string, string>;
  /** For each file that Node's loader has asked for, whether it is an ES module that runs as a script. */
  scripted: Record<string, boolean>;
}

/** On disk: the index's checksum and length, the index as JSON, and for each script its code and then its source. */
interface Index extends StoreFacts {
  scripts: Record<
    string,
    [position: number, codeLength: number, sourceLength: number, isAscii: 0 | 1, checksum: number]
  >;
}

const PREFIX_BYTES = 8;
/** From here on, a second read costs less than room for both code and source. */
const SEPARATE_READS_BYTES = 50_000;
/** Room that is never touched costs nothing. */
const LEAST_SCRATCH_BYTES = 2_000_000;
/** From here on, zlib's checksum is quicker than ours by more than it takes to load. */
const NATIVE_CHECKSUM_BYTES = 300_000;

/** What is kept for one build on one Node. A script is read only when it is asked for. */
export class CodeStore {
  readonly facts: StoreFacts;
  private index: Index;
  private descriptor = -1;
  private firstScriptAt = 0;
  private scratch = Buffer.alloc(0);
  /** Whether a run has checked all of this very file, so that no later one need. */
  private isChecked = false;
  private stamp: string | undefined;

  constructor(
    private readonly host: Host,
    private readonly path: string,
    private readonly stampFile: string,
    identity: string,
  ) {
    const found = attempt(() => this.readIndex());
    this.index =
      found?.identity === identity
        ? found
        : { identity, savedAt: 0, shapes: [], resolutions: {}, scripted: {}, scripts: {} };
    this.facts = this.index;
    if (this.index === found && !this.isChecked) attempt(() => this.checkAll());
  }

  /** Gives nothing for one that is absent or damaged: V8 can crash on damaged code. `code` lasts until the next call. */
  read(name: string): Stored | undefined {
    const entry = this.index.scripts[name];
    if (!entry) return;
    const [position, codeLength, sourceLength, isAscii] = entry;
    // ASCII read as Latin-1 is the quickest to turn into a string.
    const encoding = isAscii ? 'latin1' : 'utf8';
    if (this.isChecked && codeLength > SEPARATE_READS_BYTES) {
      const start = this.firstScriptAt + position;
      const source = this.readAt(start + codeLength, sourceLength).toString(encoding);
      return { source, code: this.readAt(start, codeLength) };
    }
    const bytes = this.bytesOf(name);
    return bytes && { code: bytes.subarray(0, codeLength), source: bytes.toString(encoding, codeLength) };
  }

  /** Writes the store again, with the scripts of this run in place of older ones. */
  save(taken: Map<string, Stored>): void {
    const scripts: Index['scripts'] = {};
    const pieces: Buffer[] = [];
    let position = 0;
    for (const name of new Set([...taken.keys(), ...Object.keys(this.index.scripts)])) {
      const [fresh, old] = [taken.get(name), this.index.scripts[name]];
      // V8 drops code that has lain idle, so a later run can hold less.
      const kept = old && old[1] >= (fresh?.code.length ?? 0) ? this.bytesOf(name) : undefined;
      if (old && kept) {
        pieces.push(Buffer.from(kept));
        scripts[name] = [position, old[1], old[2], old[3], old[4]];
      } else if (fresh) {
        const sourceLength = Buffer.byteLength(fresh.source);
        const bytes = Buffer.allocUnsafeSlow(fresh.code.length + sourceLength);
        bytes.write(fresh.source, fresh.code.copy(bytes));
        pieces.push(bytes);
        scripts[name] = [
          position,
          fresh.code.length,
          sourceLength,
          sourceLength === fresh.source.length ? 1 : 0,
          this.checksumOf(bytes),
        ];
      } else continue;
      position += pieces.at(-1)?.length ?? 0;
    }
    const json = Buffer.from(JSON.stringify({ ...this.index, savedAt: Date.now(), scripts }));
    const prefix = Buffer.alloc(PREFIX_BYTES);
    prefix.writeUInt32LE(this.checksumOf(json), 0);
    prefix.writeUInt32LE(json.length, 4);
    this.write([prefix, json, ...pieces]);
  }

  forget(name: string): void {
    delete this.index.scripts[name];
  }

  private checkAll(): void {
    if (!this.stamp || !Object.keys(this.index.scripts).every((name) => this.bytesOf(name))) return;
    // After a power cut, the disk must not hold less than what was checked.
    fsyncSync(this.descriptor);
    writeFileSync(this.stampFile, this.stamp);
    this.isChecked = true;
  }

  private checksumOf(bytes: Buffer): number {
    const crc32 = bytes.length > NATIVE_CHECKSUM_BYTES && this.host.require('zlib').crc32;
    return (crc32 || this.host.checksum)(bytes);
  }

  /** Touching fresh memory is a large part of a start, so each read goes where the last one went. */
  private readAt(position: number, length: number): Buffer {
    if (this.scratch.length < length) this.scratch = Buffer.allocUnsafeSlow(Math.max(length, LEAST_SCRATCH_BYTES));
    return this.scratch.subarray(0, readSync(this.descriptor, this.scratch, 0, length, position));
  }

  private readChecked(position: number, length: number, sum: number): Buffer | undefined {
    const bytes = this.readAt(position, length);
    return this.isChecked || this.checksumOf(bytes) === sum ? bytes : undefined;
  }

  private bytesOf(name: string): Buffer | undefined {
    const found = this.index.scripts[name];
    const bytes =
      found && attempt(() => this.readChecked(this.firstScriptAt + found[0], found[1] + found[2], found[4]));
    if (found && !bytes) this.forget(name);
    return bytes;
  }

  private readIndex(): Index | undefined {
    this.descriptor = openSync(this.path, 'r');
    this.stamp = stampOf(this.descriptor);
    this.isChecked = !!this.stamp && this.stamp === attempt(() => readFileSync(this.stampFile, 'utf8'));
    const prefix = Buffer.alloc(PREFIX_BYTES);
    readSync(this.descriptor, prefix);
    const length = prefix.readUInt32LE(4);
    if (length > fstatSync(this.descriptor).size) return;
    this.firstScriptAt = PREFIX_BYTES + length;
    return JSON.parse(`${this.readChecked(PREFIX_BYTES, length, prefix.readUInt32LE(0))}`);
  }

  private write(pieces: Buffer[]): void {
    const scratch = scratchPath(dirname(this.path));
    removeLeftovers(dirname(this.path));
    const file = openSync(scratch, 'wx', 0o600);
    try {
      // A full disk can end a write early without an error.
      const isWhole = writevSync(file, pieces) === pieces.reduce((sum, piece) => sum + piece.length, 0);
      if (isWhole) renameSync(scratch, this.path);
    } finally {
      closeSync(file);
      rmSync(scratch, { force: true });
    }
  }
}
