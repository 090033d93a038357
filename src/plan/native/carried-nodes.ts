import type { NodeRequirement } from '../../contract/manifest.js';
import { describeNode } from '../../options/node-versions.js';
import { PolyglotError, type Warning } from '../../options/polyglot-error.js';
import { type NodeBinary, readNodeBinary } from '../../project/native/node-binary.js';

function assertFits({ file, version, platforms }: NodeBinary, node: NodeRequirement): void {
  const [major = 0, minor = 0] = version.split('.').map(Number);
  const isTooOld = (major - node.major || minor - node.minor) < 0;
  if (isTooOld || (node.abi && major !== node.major)) {
    throw new PolyglotError(
      `--with-node cannot use ${file}: it is Node ${version}, ${isTooOld ? 'which is too old, and' : 'but'} the program needs ${describeNode(node)}. Name such a Node.`,
    );
  }
  if (platforms.some((platform) => platform.startsWith('win32'))) {
    throw new PolyglotError(
      `--with-node cannot use ${file}: Windows has no sh to unpack it. Leave that Node out, and run the file there as \`node tool\`.`,
    );
  }
}

/** Reads and checks the Nodes that `--with-node` names: one for each of `platforms` that has a shell. */
export function chooseNodes(
  paths: string[],
  node: NodeRequirement,
  platforms: string[] | undefined,
  areAllNeeded: boolean,
): NodeBinary[] {
  const nodes = [...new Set(paths)].map(readNodeBinary);
  const nodesFor = (platform: string): NodeBinary[] => nodes.filter((each) => each.platforms.includes(platform));
  for (const each of nodes) {
    assertFits(each, node);
    const [platform = ''] = each.platforms;
    if (nodesFor(platform).length > 1)
      throw new PolyglotError(`--with-node names two Nodes for ${platform}. Name one.`);
    if (platforms && !each.platforms.some((name) => platforms.includes(name))) {
      throw new PolyglotError(
        `${each.file} is a Node for ${platform}, but the file is for ${platforms.join(', ')}. Add ${platform} to --platform, or name another Node.`,
      );
    }
  }
  const unserved = platforms?.find((platform) => !platform.startsWith('win32') && nodesFor(platform).length === 0);
  if (nodes.length > 0 && areAllNeeded && unserved) {
    throw new PolyglotError(`--with-node names no Node for ${unserved}. Add --with-node <path> with one.`);
  }
  return nodes;
}

export const warnOfMissingLicenses = (nodes: NodeBinary[]): Warning[] =>
  nodes
    .filter(({ license }) => !license)
    .map(({ file }) => ({
      message: `Node's licence is not beside ${file}, so the file lacks it. Put the LICENSE of that release in its folder or the one above.`,
    }));
