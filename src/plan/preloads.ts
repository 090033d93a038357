import { join } from 'node:path';
import { isCompilerName } from '../contract/start.js';
import type { Warning } from '../options/polyglot-error.js';
import { droppedFromShebang, type Preload, ZX_GLOBALS } from '../project/node-flags.js';
import { readText } from '../project/read-text.js';
import { isRelative, type Resolution } from '../project/resolver.js';
import type { Context } from './context.js';

export interface EmbeddedPreload extends Resolution {
  flag: Preload['flag'];
}

/** `--require ./tracing.js` is embedded. One that is not here is the server's, and stays a flag for Node. */
export function findPreloads({ project, resolver, options, isExternal }: Context) {
  const embedded: EmbeddedPreload[] = [];
  const nodeFlags = [...options.nodeFlags.plain];
  const warnings: Warning[] = [...options.nodeFlags.warnings];
  for (const { flag, specifier, isFromShebang } of options.nodeFlags.preloads) {
    const folders = isRelative(specifier)
      ? [process.cwd(), project.folder, project.entryFolder]
      : [project.entryFolder];
    const half = flag === '--import' ? 'import' : 'require';
    const isOurs = !specifier.startsWith('/') && !isExternal(specifier) && !isCompilerName(specifier);
    const found = folders
      .map((folder) => resolver.resolve(specifier, join(folder, 'package.json'), half))
      .find(Boolean);
    if (specifier === ZX_GLOBALS && /\bprocess\.argv\b/.test(readText(project.entry, true)))
      warnings.push({
        message:
          "under zx, a script's arguments begin at process.argv[3], and in the built file at process.argv[2]. Read them from zx's argv instead.",
      });
    if (isOurs && found?.file.startsWith('/')) embedded.push({ flag, ...found });
    else if (specifier === ZX_GLOBALS && isOurs)
      warnings.push({
        message:
          'this is a script for zx, which the project has not installed, so it will lack the globals of zx. Run npm install zx.',
      });
    else if (isFromShebang) warnings.push(droppedFromShebang(project.entry, `${flag} ${specifier}`));
    else nodeFlags.push(`${flag}=${specifier}`);
  }
  return { embedded, nodeFlags, warnings };
}
