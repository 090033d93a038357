import type { Readable, Writable } from 'node:stream';

/** Gives each run the same input. It does not wait for the end, which a pipe that no program reads may never reach. */
export class Input {
  private readonly chunks: Buffer[] = [];
  private hasEnded: boolean;
  private reader?: Writable;

  /** Without a source, the input is empty. */
  constructor(private readonly source?: Readable) {
    this.hasEnded = !source;
    source?.on('data', (chunk: Buffer) => {
      this.chunks.push(chunk);
      this.reader?.write(chunk);
    });
    source?.on('end', () => {
      this.hasEnded = true;
      this.reader?.end();
    });
  }

  giveTo(reader: Writable): void {
    this.reader = reader.on('error', () => {});
    for (const chunk of this.chunks) reader.write(chunk);
    if (this.hasEnded) reader.end();
  }

  close(): void {
    this.source?.destroy();
  }
}
