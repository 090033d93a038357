import { createLinker, type ProgramFactory } from '../modules/linker.js';
import { awaitMain } from './await-main.js';
import type { Host } from './host.js';
import type { StackFormatter } from './stack.js';

export function start(host: Host): void {
  const { env, versions } = process;
  const { node, platform, settings } = host.manifest;
  // Every `require` counts in a small program's start, so this one waits until it is needed.
  const fs = (): typeof import('node:fs') => host.require('fs');
  host.say = (decision) => env.COLODEBUG && fs().writeSync(2, `:: ${decision}\n`);
  host.die = (status, message) => {
    fs().writeSync(2, `${host.file.split('/').pop()}: ${message}\n`);
    process.exit(status);
  };
  if (process.execArgv.slice(-1)[0] === '--preserve-symlinks-main') process.execArgv.pop();
  const { _POLYGLOT_STAGE: stage = '', _POLYGLOT_NODE: chosen } = env;
  for (const name of ['STAGE', 'NODE', 'FLAGS']) delete env[`_POLYGLOT_${name}`];

  const here = `${process.platform}-${process.arch}`;
  if (platform && platform !== here) host.die(126, `has native code for ${platform}; build it again on ${here}`);
  const [major = 0, minor = 0] = versions.node.split('.').map(Number);
  const fits = (major - node.major || minor - node.minor) >= 0 && (!node.abi || node.abi === +versions.modules);
  host.say(`${fits ? 'running on' : 'passing over'} Node ${versions.node}`);
  // `polyglot cron test` names a file, so that the answer is no part of the output.
  if (fits && env._POLYGLOT_REPORT) {
    fs().writeFileSync(env._POLYGLOT_REPORT, `${process.execPath} (${process.version})`);
    delete env._POLYGLOT_REPORT;
  }
  if (!fits && chosen) host.die(127, `cannot use Node ${versions.node}; set POLYGLOT_NODE to another`);
  else if (!fits) host.part('relaunch').handOver(host, 'search', stage);
  else if (settings) host.part('settings').prepare(host, stage, () => run(host));
  else run(host);
}

function run(host: Host): void {
  const { key, root, entry, kind, sections } = host.manifest;
  const folder = key ? host.part('cache').openBuildFolder(host) : undefined;
  const tree = sections.includes('files') ? `${folder}/files` : host.file;
  const project = root ? `${tree}/${root}` : tree;
  // Packages that resolve names from their caller's file need that file to lie in the tree.
  const filename = tree === host.file ? tree : `${project}/${entry}`;
  const factory = (
    folder
      ? host.part('code-cache').compile(host, folder, filename).runInThisContext()
      : host.evaluate(`return ${host.section('program')}`, filename)
  ) as ProgramFactory;
  watchErrors(host, filename);
  const main = factory(
    createLinker({ executable: host.file, tree, project, entry: filename }, host.require, () => host.part('locations')),
    host.require,
  );
  // On a fresh stack, where no frame of the boot code can be taken for one of the program's.
  process.nextTick(kind === 'commonjs' ? main : () => awaitMain(main, kind === 'module'));
}

/** Only hooks: the code behind them and the source maps load when a stack is first read. */
function watchErrors(host: Host, filename: string): void {
  process.on('uncaughtExceptionMonitor', (error) => host.part('stack').reportUncaught(host.require, error));
  if (!host.manifest.sections.includes('maps')) return;
  const original = Error.prepareStackTrace;
  let format: StackFormatter | undefined;
  Error.prepareStackTrace = (error, frames) => {
    format ||= host
      .part('stack')
      .mappingFormatter(host.require, filename, JSON.parse(`${host.section('maps')}`), original);
    return format(error, frames);
  };
}
