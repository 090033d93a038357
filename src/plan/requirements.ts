import { basename } from 'node:path';
import type { NodeRequirement } from '../executable/format/manifest.js';
import { describeNode, majorOfAbi, OLDEST_NODE } from '../options/node-versions.js';
import { PolyglotError } from '../options/polyglot-error.js';
import { attempt } from '../project/attempt.js';
import { displayPath, readText } from '../project/read-text.js';
import type { EmbeddedPackage } from './contents.js';
import type { Warning } from './types.js';

/** These load or compile sources, which the build has done. */
const LOADER_FLAG =
  /^(-r|--require|--import|--(experimental-)?loader|--experimental-(strip|transform)-types|--env-file.*|--watch|-C|--conditions)$/;

/** The floor of an `engines.node` range, and never less than the oldest Node that the runtime supports. */
export async function nodeFloor(range: unknown): Promise<NodeRequirement> {
  const minVersion = typeof range === 'string' ? (await import('semver/ranges/min-version.js')).default : undefined;
  const floor = attempt(() => minVersion?.(`${range}`));
  return floor && floor.major >= OLDEST_NODE
    ? { major: floor.major, minor: floor.minor }
    : { major: OLDEST_NODE, minor: 0 };
}

/** Says so if a package asks for a newer Node than the file does. It is no warning, since many ask for more than they use. */
export async function noteOnPackageEngines(node: NodeRequirement, packages: EmbeddedPackage[]): Promise<string[]> {
  const floors = await Promise.all(
    packages.map(async ({ name, engines }) => ({ name, ...(await nodeFloor(engines)) })),
  );
  const [highest] = floors.sort((a, b) => b.major - a.major || b.minor - a.minor);
  if (!highest || highest.major <= node.major) return [];
  const target = `node${highest.major}${highest.minor ? `.${highest.minor}` : ''}`;
  return [`${highest.name} asks for ${describeNode(highest)}. To have older ones passed over, add --target ${target}.`];
}

/** Narrows a requirement to the one Node major that an addon loads in. */
export function tiedToAbi(node: NodeRequirement, abi: number | undefined): NodeRequirement {
  if (!abi) return node;
  const major = majorOfAbi(abi);
  if (!major || major < node.major) {
    throw new PolyglotError(
      `an addon was built for Node ABI ${abi}, but the program needs ${describeNode(node)}. Run \`npm rebuild\` under such a Node, or change --target.`,
    );
  }
  return { major, minor: major === node.major ? node.minor : 0, abi };
}

/** The Node flags in the entry's own shebang: those to keep, and a warning for each that is dropped. */
export function shebangFlags(entry: string): { flags: string[]; warnings: Warning[] } {
  const words = /^#!(.*)/.exec(readText(entry, true))?.[1]?.trim().split(/\s+/) ?? [];
  const start = words.findIndex((word) => /^(node|nodejs|tsx|ts-node)$/.test(basename(word)));
  const position = { file: displayPath(entry), line: 1, column: 1 };
  const flags: string[] = [];
  const warnings: Warning[] = [];
  const drop = (words: string): number =>
    warnings.push({
      message: `${words} in the shebang is dropped. If the built program needs it, add it with --node-flag or --env.`,
      position,
    });
  for (const variable of words.slice(0, Math.max(start, 0)).filter((word) => /^\w+=/.test(word))) drop(variable);
  for (const [flag] of start < 0
    ? []
    : words
        .slice(start + 1)
        .join(' ')
        .matchAll(/-[^\s]+( [^-]\S*)?/g)) {
    const isForNode = /^node/.test(basename(`${words[start]}`));
    if (flag === '--') continue;
    if (isForNode && !LOADER_FLAG.test(`${flag.split(/[= ]/)[0]}`)) flags.push(flag.replace(' ', '='));
    else drop(flag);
  }
  return { flags, warnings };
}
