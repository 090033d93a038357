// Where the program's place goes to code that we cannot follow, any of its strings may name a file.
import { basename, dirname, extname, join } from 'node:path';
import { stringsIn } from '../../analysis/strings.js';
import {
  filesIn,
  isFile,
  isFolder,
  isModuleFile,
  isScript,
  isWithin,
  listFiles,
  namesIn,
} from '../../project/files.js';
import { ancestors, commandsOf } from '../../project/package-json.js';
import { asPattern, fixedPart, HOLE } from '../../project/path-patterns.js';
import { isRelative } from '../../project/resolver.js';
import { isSettingsData, settingsTextOf } from '../../project/settings-text.js';
import type { Context } from '../context.js';
import type { ModuleGraph } from '../module-graph.js';
import { isForEditor } from './file-rules.js';
import { addPattern } from './named-paths.js';
import { isClutter, type Selection } from './selection.js';

/** The keys of package.json that are npm's, and so no package's settings. */
const NPM_KEY =
  /^(name|version|description|keywords|homepage|bugs|license|author|contributors|funding|files|main|module|browser|types|typings|type|bin|man|directories|repository|scripts|exports|imports|engines|workspaces|overrides|publishConfig|polyglot|\w*[dD]ependencies\w*)$/;

/** "oclif": { "commands": "./cmds" }. A key counts if some package that reads package.json mentions it. */
export function settingsInManifest({ project }: Context, graph: ModuleGraph): [key: string, strings: string[]][] {
  const keys = Object.entries(project.json).filter(([key]) => !NPM_KEY.test(key));
  if (keys.length === 0) return [];
  const readers = new Set(
    graph.all.filter(({ module }) => module.code.includes('package.json')).map(({ module }) => module.owner),
  );
  const isRead = (key: string): boolean =>
    graph.all.some(
      ({ module: { owner, code } }) => readers.has(owner) && (owner?.name.includes(key) || code.includes(`.${key}`)),
    );
  return keys.filter(([key]) => isRead(key)).map(([key, value]) => [key, stringsIn(JSON.stringify(value))]);
}

/** The strings in the project's settings: its package.json, the JSON that it reads or imports, and its secret scripts. */
export function stringsInSettings(context: Context, graph: ModuleGraph, selection: Selection): string[] {
  const imported = graph.own.filter(({ reach }) => reach === 'certain').map(({ module }) => module.file);
  // A config that stays out for its password still names the templates.
  const secrets = [...selection.beside.keys()].filter((file) => isFile(file) && context.rules.reasonAsPrivate(file));
  const json = [...imported, ...selection.namedAlone, ...secrets].filter(
    (file) => file.endsWith('.json') && isSettingsData(file),
  );
  const texts = [...json, ...secrets.filter(isModuleFile)].map(settingsTextOf);
  return [...settingsInManifest(context, graph).flatMap(([, strings]) => strings), ...texts.flatMap(stringsIn)];
}

/** The program may create 'var/count', in a folder that a clone has. */
function addFolderFor(selection: Selection, pattern: string): void {
  const folder = dirname(fixedPart(pattern));
  if (selection.isFolderOfClone(folder)) selection.addFolder(folder);
}

/** global.root + '/data/motd.txt', or commandDir('cmds'). Each string is tried from `folder` and those above it. */
export function addFilesNamedBy(
  context: Context,
  selection: Selection,
  strings: string[],
  folder: string,
  tails = new Set<string>(),
): void {
  const { project } = context;
  const top = project.nearestManifest(join(folder, '_')) ?? project.folder;
  const bases = new Set([
    ...ancestors(folder).filter((each) => isWithin(each, top)),
    ...ancestors(project.entryFolder).filter((each) => isWithin(each, project.folder)),
  ]);
  for (const base of bases) {
    const stems = new Set(namesIn(base).flatMap((name) => [name, basename(name, extname(name))]));
    for (const text of strings) {
      const name = text.replace(/\$\{.*/, '*').replace(/^(\.?\/)+/, '');
      const [first = ''] = name.split('/');
      const mayExist =
        stems.has(first) || first === '..' || first.includes('*') || stems.has(basename(first, extname(first)));
      if (!mayExist || first === '.git' || !/[^./*]/.test(name)) continue;
      const pattern = asPattern(join(base, name));
      const isBareWord = !isRelative(text) && !/[./]/.test(text);
      if (isWithin(fixedPart(pattern), join(base, 'node_modules')) && (pattern.includes(HOLE) || isFolder(pattern)))
        continue;
      if (isFolder(pattern) && selection.isTooWide(pattern)) continue;
      // NODE_ENV === 'test' names no folder, and neither does a list of folders to pass over.
      const isSpeltAsPath = name.includes('/') || isRelative(text) || tails.has(text);
      const isClutterFolder =
        isClutter(`${name}/`) && isFolder(pattern) && !context.rules.publication.declares(pattern);
      if (isClutterFolder && !isSpeltAsPath) continue;
      // 'index' is a word, and './index' a module.
      if (isBareWord && !isFolder(pattern))
        selection.addFiles(
          filesIn(base).filter(
            (file) => !isScript(file) && [basename(file), basename(file, extname(file))].includes(text),
          ),
          'alone',
        );
      else if (pattern !== project.entry && !addPattern(context, selection, pattern)) addFolderFor(selection, pattern);
    }
  }
}

/** "files": ["templates"]. The modules that the program imports are embedded by other rules. */
export function addPublishedFiles(
  { project, rules }: Context,
  graph: ModuleGraph,
  selection: Selection,
  folder: string,
): void {
  if (!project.json.files && !project.json.bin) return;
  const published = listFiles(folder).filter((file) => rules.publication.declares(file));
  const files = published.filter((file) => graph.get(file)?.reach !== 'certain' && !isForEditor(file));
  selection.addFiles(files, 'as text');
}

/** program.command('sync', '…') in `cli.js` starts `cli-sync.js`, which a package finds from process.argv[1]. */
export function addSubcommands({ project }: Context, selection: Selection, strings: string[]): boolean {
  const words = new Set(strings.map((text) => basename(`${text.split(' ')[0]}`)));
  const folders = [
    project.entryFolder,
    ...strings.filter((text) => /^[\w./-]*\w[\w./-]*$/.test(text)).map((text) => join(project.entryFolder, text)),
  ];
  const names = [
    basename(project.entry, extname(project.entry)),
    ...commandsOf(project.json, project.folder).map(([command]) => command),
  ];
  function isSubcommand(file: string): boolean {
    const stem = basename(file, extname(file));
    const halves = [...stem.matchAll(/-/g)].map(({ index }) => [stem.slice(0, index), stem.slice(index + 1)] as const);
    const isNamedAfterTool = halves.some(
      ([tool, word]) => (names.includes(tool) || words.has(tool)) && words.has(word),
    );
    return isNamedAfterTool || (stem.includes('-') && words.has(stem));
  }
  const scripts = [...new Set(folders)]
    .flatMap(filesIn)
    .filter((file) => file !== project.entry && (isScript(file) || !extname(file)));
  const named = scripts.filter((file) => isSubcommand(file) || (isScript(file) && words.has(basename(file))));
  selection.addScripts(
    named.filter((file) => dirname(file) !== '/'),
    'alone',
  );
  return named.length > 0;
}
