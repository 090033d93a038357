// Every step of a script but the one that is built: it compiles, it changes nothing, or it gets a warning.
import { basename, relative, resolve } from 'node:path';
import { isFile } from '../../project/files.js';
import { asWord } from '../equivalent-command.js';
import type { Remark } from './remarks.js';
import type { Step } from './steps.js';
import { asWritten } from './words.js';

const COMPILER = /^(tsc|tsgo|tsc-alias|tscpaths|tsup|tsdown|esbuild|swc|babel|rollup|webpack|ncc|pkgroll|unbuild)$/;
const COMPILES_BY_BUILD = /^(vite|nest|next|nuxt|astro|parcel|bun|turbo|nx|rspack|rolldown|remix|redrun)$/;
const REMOVER = /^(rm|rimraf|del|del-cli)$/;
const OUTPUT_FOLDER = /^(\.\/)?(dist|build|out|lib|\.next)(\/.*)?$|\.tsbuildinfo$/;
const COPIER = /^(cp|copy|xcopy|copyfiles|cpx|cpx2|cpy|cpr|ncp|rsync)$/;
const FINDER = /^(npx|bunx|pnpm|yarn|exec|shx|cross-env|-.*|\w+=.*)$/;

const commandOf = ({ words }: Step): string[] => {
  const [program = '', ...args] = words.slice(
    Math.max(
      words.findIndex((word) => !FINDER.test(word)),
      0,
    ),
  );
  return [basename(program), ...args.filter((word) => !word.startsWith('-'))];
};

export function isCompiling(step: Step): boolean {
  const [program = '', ...args] = commandOf(step);
  const isInBuildScript = step.scripts.slice(1).some((name) => /^(build|compile|clean)$/.test(name));
  const removesOutput = REMOVER.test(program) && args.length > 0 && args.every((path) => OUTPUT_FOLDER.test(path));
  return (
    isInBuildScript ||
    COMPILER.test(program) ||
    removesOutput ||
    (COMPILES_BY_BUILD.test(program) && args[0] === 'build')
  );
}

/** `cp -r views dist/`, which beside a compiler is part of compiling. */
export function copiesIntoOutput(step: Step): boolean {
  const [program = '', ...args] = commandOf(step);
  return COPIER.test(program) && OUTPUT_FOLDER.test(`${args.at(-1)}`);
}

/** `echo 1 > ready` does change something. */
export const changesNothing = ({ words, remarks }: Step): boolean =>
  /^(echo|clear|cls|true|:|exit|wait)$/.test(`${words[0]}`) &&
  remarks.every(({ isNote }) => isNote) &&
  !words.some((word) => /\0(\$\(|`)/.test(word));

/** Whether it copies files that the sources, which lie in `sourceFolder`, would not find where they are. */
export function copiesFromElsewhere(step: Step, sourceFolder: string): boolean {
  const [program = '', ...args] = commandOf(step);
  if (!COPIER.test(program))
    return /cop(y|ies)|assets/i.test(`${step.scripts.at(-1)} ${args[0]}`) && !COMPILER.test(program);
  const sources = args.slice(0, -1).filter((word) => !/^\d+$/.test(word));
  return sources.some((path) => relative(sourceFolder, resolve(`${step.cwd}`, asWritten(path))).startsWith('..'));
}

/** `file` is the program that the step starts, if it starts one of the project's, with its arguments. */
export function remarkOnStep(
  step: Step,
  isEarlier: boolean,
  before: { file: string; flag: string; build: string } | undefined,
): Remark {
  const problem = `also runs \`${step.text}\`, and the built file does not.`;
  const [program = '', file] = commandOf(step);
  if (/^(\.|source)$/.test(`${step.words[0]}`) && file)
    return {
      text: `${problem} If that file only sets variables, add --dotenv ${asWord(asWritten(file))}.`,
      curedBy: ['dotenv'],
    };
  if (!isEarlier || step.role === 'aside')
    return {
      text: `${problem} ${before ? `Build that as a job of its own, with \`${before.build}\`.` : 'Run it yourself, where you start the job.'}`,
    };
  if (before && isFile(before.file))
    return { text: `${problem} To run it first, add ${before.flag}.`, curedBy: [before.file] };
  return {
    text: `${problem} To run it first, start it from a file of your own with child_process.execSync, and add --before <that file>.`,
    curedByRunning: program || 'child_process',
  };
}
