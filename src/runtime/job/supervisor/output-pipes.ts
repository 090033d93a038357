import { execFileSync } from 'node:child_process';
import { constants, openSync, rmSync } from 'node:fs';
import { Socket } from 'node:net';
import { attempt } from '../../../contract/attempt.js';
import { scratchPath, temporaryFolders } from '../../cache/cache-folders.js';

export interface OutputPipe {
  reader: Socket;
  writer: number;
}

/**
 * Makes real pipes for stdout and stderr, or nothing if it cannot. Node's own are sockets, on which a shell
 * command's `> /dev/stderr` fails.
 */
export function openOutputPipes(): OutputPipe[] | undefined {
  const paths = [1, 2].map(() => scratchPath(`${temporaryFolders()[0]}`));
  const pipes = attempt(() => {
    execFileSync('mkfifo', ['-m', '600', ...paths], {
      env: { PATH: `/usr/bin:/bin:${process.env.PATH}` },
      stdio: 'ignore',
    });
    return paths.map((path) => ({
      reader: new Socket({ fd: openSync(path, constants.O_RDONLY | constants.O_NONBLOCK), writable: false }),
      writer: openSync(path, constants.O_WRONLY),
    }));
  });
  for (const path of paths) attempt(() => rmSync(path));
  return pipes;
}
