import { compileFunction } from 'node:vm';
import { attempt } from '../project/attempt.js';
import type { Project } from '../project/project.js';

/** Whether the file's name or package.json says that it is an ES module. */
export const isDeclaredModule = (project: Project, file: string): boolean =>
  /\.m[jt]s$/.test(file) || (!/\.c[jt]s$/.test(file) && project.nearestJson(file).type === 'module');

/** Whether Node would run the file as CommonJS JavaScript. Like Node, it tries to compile the doubtful ones. */
export function isCommonJs(project: Project, file: string, source: string): boolean {
  if (/\.([cm]?ts|[jt]sx)$/.test(file) || isDeclaredModule(project, file)) return false;
  if (file.endsWith('.cjs') || !/\b(import|export|await)\b/.test(source)) return true;
  return !!attempt(() => compileFunction(source, ['exports', 'require', 'module', '__filename', '__dirname']));
}
