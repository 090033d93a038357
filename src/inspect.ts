import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Settings } from './contract/manifest.js';
import { readTree, writeTree } from './contract/tree.js';
import { type CarriedNodeSummary, describeMachines } from './executable/describe.js';
import { type Executable, readExecutable } from './executable/read-executable.js';
import { storedSupply } from './executable/stored-supply.js';
import { describeNode } from './options/node-versions.js';
import { failure, PolyglotError, usageError } from './options/polyglot-error.js';
import type { Contents } from './plan/contents/contents.js';

/** What a built file is and holds. `polyglot inspect --json` prints the same. */
export interface Inspection extends Contents {
  name: string;
  version?: string;
  /** The version of the file format. */
  format: number;
  /** In bytes. */
  size: number;
  /** The Node that it needs, in words. */
  node: string;
  /** `linux-x64`, say, if native code ties the file to a platform. Several are joined by commas. */
  platform?: string;
  /** The Nodes that it carries. */
  nodes: CarriedNodeSummary[];
  /** The project's root at run time, if `--data-dir` named one. */
  dataDir?: string;
  /** Its variables and job options. */
  settings: Settings;
  /** The licence texts of its packages. */
  licenses: string;
}

export interface InspectOptions {
  /** A new or empty folder to write the code and the embedded files to. */
  extract?: string;
}

function extractTo(executable: Executable, folder: string): void {
  if (existsSync(folder) && readdirSync(folder).length > 0)
    throw new PolyglotError(`${folder} is not empty. Name a new folder.`);
  const { manifest, section } = executable;
  mkdirSync(join(folder, 'runtime'), { recursive: true });
  if (manifest.trees) writeTree(executable, readTree(executable), join(folder, 'files'));
  writeFileSync(join(folder, 'manifest.json'), `${JSON.stringify(manifest, null, 2)}\n`);
  writeFileSync(join(folder, 'header.txt'), executable.header);
  const names: Record<string, string> = {
    program: 'program.js',
    scripts: 'scripts.json',
    maps: 'maps.json',
    layout: 'layout.json',
    contents: 'contents.json',
    flags: 'flags.json',
    licenses: 'licenses.txt',
  };
  for (const name of manifest.sections.filter((each) => /^(?!files$)[a-z-]+$/.test(each))) {
    writeFileSync(join(folder, Object.hasOwn(names, name) ? `${names[name]}` : `runtime/${name}.js`), section(name));
  }
}

/** Checks a built file and says what it holds, without running any of it. Rejects only with a {@link PolyglotError}. */
export async function inspect(file: string, options: InspectOptions = {}): Promise<Inspection> {
  if (typeof file !== 'string') throw usageError('inspect takes the path of a built file.');
  try {
    const executable = readExecutable(file);
    const { manifest, format, size, section } = executable;
    const { name, version, node, settings = {}, sections } = manifest;
    const stored = sections.includes('contents') ? JSON.parse(`${section('contents')}`) : {};
    const kind = format < 3 ? undefined : manifest.start.isCommand ? 'command' : 'job';
    const contents: Contents = {
      kind,
      files: [],
      packages: [],
      beside: [],
      ...stored,
      supply: storedSupply(executable),
    };
    if (options.extract) extractTo(executable, options.extract);
    const licenses = sections.includes('licenses') ? `${section('licenses')}` : '';
    return {
      name,
      version,
      format,
      size,
      node: describeNode(node),
      ...describeMachines(manifest),
      dataDir: manifest.start?.dataDir,
      settings,
      ...contents,
      licenses,
    };
  } catch (error) {
    throw failure(options?.extract ? `extract ${file} to ${options.extract}` : `inspect ${file}`, error);
  }
}
