import { basename } from 'node:path';
import type { Link } from '../link/link-entry.js';
import { listFiles } from '../project/path-patterns.js';
import type { Package } from '../project/project.js';
import { readText } from '../project/read-text.js';
import type { Contents, EmbeddedPackage } from './contents.js';
import type { Plan } from './plan.js';

function licenseOf({ json }: Package): string {
  const stated = typeof json.license === 'string' ? json.license : (json.license?.type ?? json.licenses?.[0]?.type);
  return stated || 'UNKNOWN';
}

const titleOf = ({ name, json }: Package): string => [name, json.version].filter(Boolean).join('@');

function licenseText(owner: Package): string {
  const files = listFiles(owner.folder, false).filter((file) =>
    /^(licen[sc]e|copying|notice|unlicense|third.?party)(?!.*\.[cm]?[jt]s$)/i.test(basename(file)),
  );
  const texts = files.map((file) => readText(file, true).trim());
  return [
    `${titleOf(owner)} (${licenseOf(owner)})`,
    ...(texts.length > 0 ? texts : ['The package has no licence file.']),
  ].join('\n\n');
}

/** Lists what went into the file, and gathers the packages' licence texts. `sizes` holds the embedded files. */
export function takeInventory(
  plan: Plan,
  links: Link[],
  sizes: Map<string, number>,
): { contents: Contents; licenses: string } {
  const { project } = plan;
  const packageSizes = new Map<Package, number>();
  const withFiles = new Set<Package>();
  const count = (owner: Package, size: number) => packageSizes.set(owner, (packageSizes.get(owner) ?? 0) + size);
  const files: Contents['files'] = [];
  for (const [file, size] of sizes) {
    const owner = project.packageOf(file);
    if (owner) withFiles.add(owner);
    if (owner) count(owner, size);
    else files.push({ path: project.pathOf(file), size });
  }
  for (const [at, { metafile, sources, entry }] of links.entries()) {
    if (at > 0 && entry && !files.some(({ path }) => path === entry.path))
      files.push({ path: entry.path, size: entry.linked.code.length });
    for (const [path, { bytesInOutput }] of Object.entries(metafile?.outputs['program.js']?.inputs ?? {})) {
      const owner = bytesInOutput > 0 && !/^\w+:/.test(path) && project.packageOf(project.fileAt(path));
      if (owner) count(owner, bytesInOutput);
    }
    for (const [, { owner, piece }] of sources) if (owner && piece) count(owner, piece.code.length);
  }

  const owners = [...packageSizes.keys()].sort((a, b) =>
    `${titleOf(a)} ${a.folder}` < `${titleOf(b)} ${b.folder}` ? -1 : 1,
  );
  const packages = owners.map((owner): EmbeddedPackage => {
    const carried = plan.carried.get(owner);
    return {
      name: owner.name,
      version: `${owner.json.version ?? ''}`,
      license: licenseOf(owner),
      engines: owner.json.engines?.node,
      size: packageSizes.get(owner) ?? 0,
      treatment: carried ? 'carried' : 'bundled',
      reason: carried?.reason ?? (withFiles.has(owner) ? 'has data files' : undefined),
    };
  });
  return {
    contents: { files, packages },
    licenses: [...new Set(owners.map(licenseText))].join(`\n\n${'-'.repeat(72)}\n\n`),
  };
}
