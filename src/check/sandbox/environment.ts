// The user's variables, less those by which polyglot, npm or git would lead a run to the real project or home folder.
import { delimiter } from 'node:path';

const LEADS_TO_REAL_STATE = /^(XDG_(CACHE|CONFIG|DATA|STATE)_HOME|POLYGLOT_DATA_DIR|NODE_PATH|OLDPWD|_)$/;
/** git sets these for a hook or an alias. The sandbox's home folder has a copy of the global config. */
const OF_GIT =
  /^GIT_(DIR|COMMON_DIR|(IMPLICIT_)?WORK_TREE|INDEX_FILE|PREFIX|(ALTERNATE_)?OBJECT_DIRECTOR(Y|IES)|QUARANTINE_PATH|(GRAFT|SHALLOW)_FILE|CONFIG(_GLOBAL)?)$/;
/** npm, pnpm and Yarn set these for a script, as in `npm run check` or `npx polyglot`. */
const OF_SCRIPT =
  /^(INIT_CWD|PROJECT_CWD|NODE|BERRY_BIN_FOLDER|PNPM_(SCRIPT_SRC_DIR|PACKAGE_NAME)|npm_(package_.*|lifecycle_.*|command|(node_)?execpath|config_(user_agent|npm_version)))$/;
const COMMANDS_OF_PACKAGES = /\/node_modules\/\.bin$|\/node-gyp-bin$/;

export function usersVariables(): NodeJS.ProcessEnv {
  const { env } = process;
  const isUnderScript = !!(env.npm_execpath || env.npm_lifecycle_event || env.INIT_CWD);
  const isSetForScript = (name: string): boolean =>
    OF_SCRIPT.test(name) || (name.startsWith('npm_config_') && !!env[name]?.startsWith('/'));
  const isKept = (name: string): boolean =>
    !LEADS_TO_REAL_STATE.test(name) && !OF_GIT.test(name) && !(isUnderScript && isSetForScript(name));
  const kept = Object.fromEntries(Object.entries(env).filter(([name]) => isKept(name)));
  if (isUnderScript)
    kept.PATH &&= kept.PATH.split(delimiter)
      .filter((folder) => !COMMANDS_OF_PACKAGES.test(folder))
      .join(delimiter);
  return kept;
}
