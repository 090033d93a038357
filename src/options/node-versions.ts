import type { NodeRequirement } from '../contract/manifest.js';

export const OLDEST_NODE = 18;

/** The Node major for each `process.versions.modules`, from Node's `abi_version_registry.json`. */
const MAJOR_BY_ABI: Record<number, number> = {
  108: 18,
  111: 19,
  115: 20,
  120: 21,
  127: 22,
  131: 23,
  137: 24,
  141: 25,
  147: 26,
};

export const majorOfAbi = (abi: number): number | undefined =>
  abi === Number(process.versions.modules) ? Number.parseInt(process.versions.node, 10) : MAJOR_BY_ABI[abi];

export function describeNode({ major, minor, abi }: NodeRequirement): string {
  const version = minor ? `${major}.${minor}` : major;
  if (!abi) return `Node ${version} or newer`;
  return `Node ${minor ? `${version} or a later ${major}.x` : major} (ABI ${abi})`;
}
