import { readServerCode } from '../../executable/assets.js';
import type { Upload } from '../../remote/server-script.js';
import { runOnServer } from '../../remote/ssh.js';
import type { Task } from './serve.js';

/** Has a server do the task with its own Node, and gives the exit status. The task travels as data, past every shell. */
export const sendTask = (host: string, task: Task, upload?: Upload): Promise<number> =>
  runOnServer(
    host,
    `${readServerCode()}\nserver.serve(${JSON.stringify(task)});`,
    (bytes) => process.stdout.write(bytes),
    upload,
  );
