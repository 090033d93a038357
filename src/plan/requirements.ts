import { attempt } from '../contract/attempt.js';
import type { NodeRequirement } from '../contract/manifest.js';
import { describeNode, majorOfAbi, OLDEST_NODE } from '../options/node-versions.js';
import { PolyglotError } from '../options/polyglot-error.js';

/** The floor of an `engines.node` range, and never less than the oldest Node that the runtime supports. */
export async function nodeFloor(range: unknown): Promise<NodeRequirement> {
  const minVersion = typeof range === 'string' ? (await import('semver/ranges/min-version.js')).default : undefined;
  const floor = attempt(() => minVersion?.(`${range}`));
  return floor && floor.major >= OLDEST_NODE
    ? { major: floor.major, minor: floor.minor }
    : { major: OLDEST_NODE, minor: 0 };
}

/**
 * Says so if a package asks for a newer Node than the file does, and --target could pass older ones over. It is no
 * warning, since many ask for more than they use. A floor above the Node that builds is one that the program does
 * without.
 */
export async function noteOnPackageEngines(
  node: NodeRequirement,
  packages: { name: string; engines?: string }[],
): Promise<string[]> {
  const [major = 0, minor = 0] = process.versions.node.split('.').map(Number);
  const floors = await Promise.all(
    packages.map(async ({ name, engines }) => ({ name, ...(await nodeFloor(engines)) })),
  );
  const [highest] = floors
    .filter((floor) => (floor.major - major || floor.minor - minor) <= 0)
    .sort((a, b) => b.major - a.major || b.minor - a.minor);
  if (!highest || highest.major <= node.major || node.abi) return [];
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
