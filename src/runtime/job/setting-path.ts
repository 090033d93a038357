import { dirname, resolve } from 'node:path';

const IN_HOME = /^~(\/|$)/;

/** Where a path of `--log`, `--dotenv` or `--chdir` leads: from home after `~/`, else from the executable's real folder. */
export function settingPath({ file, require }: { file: string; require: NodeJS.Require }, path: string): string {
  // Loading `os` takes time that most programs need not spend.
  return IN_HOME.test(path) ? resolve(require('node:os').homedir(), `.${path.slice(1)}`) : resolve(dirname(file), path);
}

/** The same, for a place that the job writes. POLYGLOT_DATA_DIR then stands in for the executable's folder. */
export function dataPath(host: Parameters<typeof settingPath>[0], path: string): string {
  const { POLYGLOT_DATA_DIR: chosen } = process.env;
  return chosen && !IN_HOME.test(path) ? resolve(settingPath(host, chosen), path) : settingPath(host, path);
}
