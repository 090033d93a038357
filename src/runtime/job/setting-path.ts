import { dirname, resolve } from 'node:path';

/** Where a path of `--log`, `--dotenv` or `--chdir` leads: from home after `~/`, else from the executable's real folder. */
export function settingPath({ file, require }: { file: string; require: NodeJS.Require }, path: string): string {
  const isInHome = /^~(\/|$)/.test(path);
  // Loading `os` takes time that most programs need not spend.
  return isInHome ? resolve(require('node:os').homedir(), `.${path.slice(1)}`) : resolve(dirname(file), path);
}
