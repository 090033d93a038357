import type { Linker, ProgramFactory } from '../../contract/linker.js';
import type * as body from '../boot/body.js';
import type * as evalStart from '../boot/eval-start.js';
import type { Host } from '../boot/host.js';
import type * as stack from '../boot/stack.js';
import type * as cache from '../cache/cache.js';
import type * as codeCache from '../cache/code-cache.js';
import type * as settings from '../job/settings.js';
import { createCoreLinker } from '../modules/core-linker.js';
import type * as scripted from '../scripted/scripted.js';
import { awaitMain } from './await-main.js';
import type * as ownRelease from './own-release.js';
import type * as places from './places.js';

interface Parts extends cache.Parts, places.Parts, settings.Parts {
  body: typeof body;
  cache: typeof cache;
  'code-cache': typeof codeCache;
  'eval-start': typeof evalStart;
  'own-release': typeof ownRelease;
  places: typeof places;
  scripted: typeof scripted;
  settings: typeof settings;
  stack: typeof stack;
}

export function start(host: Host<Parts>): void {
  const { env, versions } = process;
  const { node, body, settings, sections } = host.manifest;
  // Every `require` counts in a small program's start, so this one waits until it is needed.
  const fs = (): typeof import('node:fs') => host.require('fs');
  host.say = (decision) => env.COLODEBUG && fs().writeSync(2, `:: ${decision}\n`);
  host.die = (status, message) => {
    fs().writeSync(2, `${host.file.split(/[\\/]/).pop()}: ${message}\n`);
    process.exit(status);
  };
  const isByEval = `${process.execArgv[1]}`.includes('{/*polyglot*/');
  const { _POLYGLOT_STAGE: stage = '', _POLYGLOT_NODE: chosen } = env;
  for (const name of ['STAGE', 'NODE', 'FLAGS']) delete env[`_POLYGLOT_${name}`];
  if (isByEval) host.part('eval-start').hideEval(host);
  if (body) host.part('body').attachBody(host);

  const [major = 0, minor = 0] = versions.node.split('.').map(Number);
  const fits = (major - node.major || minor - node.minor) >= 0 && (!node.abi || node.abi === +versions.modules);
  host.say(`${fits ? 'running on' : 'passing over'} Node ${versions.node}`);
  // `polyglot cron test` names a file, so that the answer is no part of the output.
  if (fits && env._POLYGLOT_REPORT) {
    fs().writeFileSync(env._POLYGLOT_REPORT, `${process.execPath} (${process.version})`);
    delete env._POLYGLOT_REPORT;
  }
  if (!fits && (chosen || process.platform === 'win32')) {
    host.die(
      127,
      `cannot use Node ${versions.node}, as it needs ${node.major}.${node.minor}; set POLYGLOT_NODE to another`,
    );
  } else if (!fits) host.part('relaunch').handOver(host, 'search', stage);
  else {
    if (sections.includes('own-release')) host.part('own-release').stayOnRelease(host);
    if (settings) host.part('settings').prepare(host, stage, () => run(host));
    else run(host);
  }
}

function run(host: Host<Parts>): void {
  const { key, start, sections, linksPackages } = host.manifest;
  // `polyglot check` watches from here, beneath our hooks. As a preload it would end the shortcuts of the code cache.
  if (process.env._POLYGLOT_PROBE) host.require(process.env._POLYGLOT_PROBE);
  const folder = key ? host.part('cache').openBuildFolder(host) : undefined;
  const code =
    folder && sections.includes('code-cache') ? host.part('code-cache').openCodeCache(host, folder) : undefined;
  if (!code?.isWarm) host.checkTree?.();
  const linker = createCoreLinker(host.require);
  const places = sections.includes('places') ? host.part('places').openPlaces(host, folder, linker) : undefined;
  code?.plain.begin(() => sections.includes('scripts') && host.part('scripted').runModulesAsScripts(host, code));
  // Node keeps quiet about some deprecations if the file that is to blame lies in node_modules.
  const filename = linksPackages || start.isCommand ? `${host.file}/node_modules/program` : host.file;
  if (start.kind !== 'real' || sections.includes('maps')) watchErrors(host, filename, places?.project);

  if (start.kind === 'module') delete process.mainModule;
  const source = (): string => `${host.section('program')}`;
  const link = (): ProgramFactory =>
    (code ? code.compileProgram(source, filename) : host.evaluate(`return ${source()}`, filename)) as ProgramFactory;
  const main = start.kind === 'real' && places ? places.runMain : link()(linker as Linker);
  const begin =
    start.kind === 'commonjs' || start.kind === 'real'
      ? main
      : () => awaitMain(main as () => Promise<unknown>, start.kind === 'module');
  // On a fresh stack, where no frame of the boot code can be taken for one of the program's.
  process.nextTick(places ? () => places.preload(begin) : begin);
}

/** Only hooks: the code behind them and the source maps load when a stack is first read. */
function watchErrors(host: Host<Parts>, filename: string, project: string | undefined): void {
  let loaded: ReturnType<typeof loadPart> | undefined;
  const loadPart = () => host.part('stack');
  const stack = () => (loaded ||= loadPart());
  process.on('uncaughtExceptionMonitor', (error) => stack().reportUncaught(host.require, error, project));
  if (!host.manifest.sections.includes('maps')) return;
  const original = Error.prepareStackTrace;
  let format: stack.StackFormatter | undefined;
  Error.prepareStackTrace = (error, frames) => {
    format ||= stack().mappingFormatter(host, filename, project, original);
    return format(error, frames);
  };
}
