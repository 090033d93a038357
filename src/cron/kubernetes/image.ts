// Which image and which machines suit a built file.
import type { Manifest } from '../../contract/manifest.js';
import { PolyglotError } from '../../options/polyglot-error.js';

/** A release with long-term support, for a file that any newer Node suits. */
const USUAL_NODE = 24;

/** Where the pod finds the file, in a ConfigMap or in its image. */
export const SOURCE_FOLDER = '/opt/polyglot';
export const SOURCE_NAME = 'job';

/** The file's Linux platforms with one C library, or none if it has no native code. */
function linuxPlatforms({ platforms }: Manifest): string[] {
  const linux = platforms?.filter((platform) => platform.startsWith('linux-')) ?? [];
  if (platforms && linux.length === 0) {
    throw new PolyglotError(
      `the file has native code for ${platforms.join(', ')}, but a pod runs Linux. Build it with --platform linux-x64,linux-arm64.`,
    );
  }
  const withGlibc = linux.filter((platform) => !platform.endsWith('-musl'));
  return withGlibc.length > 0 ? withGlibc : linux;
}

export function officialImage(manifest: Manifest): string {
  const { major, abi } = manifest.node;
  const variant = linuxPlatforms(manifest)[0]?.endsWith('-musl') ? 'alpine' : 'slim';
  return `node:${abi ? major : Math.max(major, USUAL_NODE)}-${variant}`;
}

export function nodeSelector(manifest: Manifest): Record<string, string> {
  const [only, ...others] = linuxPlatforms(manifest);
  const architecture = only && others.length === 0 && (only.includes('arm64') ? 'arm64' : 'amd64');
  return { 'kubernetes.io/os': 'linux', ...(architecture && { 'kubernetes.io/arch': architecture }) };
}

export function dockerfileLines(file: string, manifest: Manifest): string[] {
  const paths = [file, `${SOURCE_FOLDER}/${SOURCE_NAME}`];
  return [
    `FROM ${officialImage(manifest)}`,
    `COPY ${/^[\w./-]+$/.test(file) ? paths.join(' ') : JSON.stringify(paths)}`,
  ];
}
