import type { Settings } from '../contract/manifest.js';

export function describeVariables({ env = {}, requireEnv = {} }: Settings): string[] {
  return [
    ...Object.entries(requireEnv).map(
      ([name, description]) => `${name} is required${description && `: ${description}`}`,
    ),
    ...Object.entries(env).map(([name, value]) => `${name} defaults to ${JSON.stringify(value)}`),
  ];
}

export function describeDuration(ms: number): string {
  if (ms % 3_600_000 === 0) return `${ms / 3_600_000}h`;
  return ms % 60_000 === 0 ? `${ms / 60_000}m` : `${ms / 1000}s`;
}

/** The settings other than variables, spelt as their flags. */
export function describeJob({
  lock,
  timeoutMs,
  retries,
  retryDelayMs,
  quietSuccess,
  log,
  ping,
  dotenv,
  dotenvs,
  before = [],
  chdir,
  prelude,
  args = [],
  nodeFlags = [],
}: Settings): string[] {
  return [
    lock && '--lock',
    timeoutMs && `--timeout ${describeDuration(timeoutMs)}`,
    retries && `--retries ${retries}`,
    retryDelayMs && `--retry-delay ${describeDuration(retryDelayMs)}`,
    quietSuccess && '--quiet-success',
    log && `--log ${log}`,
    ping && `--ping ${ping}`,
    dotenv && `--dotenv ${dotenvs?.map(({ path }) => path).join(', then ') ?? dotenv}`,
    ...before.map(({ path, args }) => `--before ${JSON.stringify([path, ...args].join(' '))}`),
    chdir && `--chdir ${chdir}`,
    prelude && '--prelude',
    ...args.map((arg) => `--arg=${JSON.stringify(arg)}`),
    ...nodeFlags.map((flag) => `--node-flag=${flag}`),
  ].filter((flag) => typeof flag === 'string');
}

/** A Node that a file carries. */
export interface CarriedNodeSummary {
  version: string;
  platform: string;
}

export function describeMachines({
  platforms,
  nodes = [],
}: {
  platforms?: string[];
  nodes?: { version: string; platforms: string[] }[];
}): { platform?: string; nodes: CarriedNodeSummary[] } {
  return {
    platform: platforms?.join(','),
    nodes: nodes.map((node) => ({ version: node.version, platform: node.platforms.join(',') })),
  };
}
