import { readFileSync } from 'node:fs';
import { extname } from 'node:path';
import { attempt } from './attempt.js';
import { readStart } from './file-rules.js';

export const THIS_PLATFORM = `${process.platform}-${process.arch}`;

const ELF_MACHINES: Record<number, string> = {
  3: 'ia32',
  21: 'ppc64',
  22: 's390x',
  40: 'arm',
  62: 'x64',
  183: 'arm64',
  243: 'riscv64',
  258: 'loong64',
};
const MACH_O_MACHINES: Record<number, string> = { 7: 'x64', 12: 'arm64' };

/** The platform that a file is machine code for, or nothing if it is not machine code. */
export function platformOf(file: string): string | undefined {
  if (!/^(|\.(node|so|dylib|dll|exe|bare|bin|\d+))$/.test(extname(file)) && !/\.so\.|-(x64|arm64)$/.test(file)) return;
  const start = attempt(() => readStart(file, 20));
  if (start?.length !== 20) return;
  if (start.toString('latin1', 0, 4) === '\x7fELF') {
    // The header seldom tells Linux from the other systems that use ELF, but prebuilt files say so in their path.
    const system = /\b(android|freebsd|openbsd|sunos)\b/.exec(file.split('/').slice(-3).join('/'))?.[1];
    const machine = start[5] === 2 ? start.readUInt16BE(18) : start.readUInt16LE(18);
    return `${system ?? (process.platform === 'darwin' ? 'linux' : process.platform)}-${ELF_MACHINES[machine]}`;
  }
  if (start.readUInt32LE(0) === 0xfeedfacf) return `darwin-${MACH_O_MACHINES[start.readUInt8(4)]}`;
  if (start.readUInt32BE(0) === 0xcafebabe) return `darwin-${process.arch}`;
  return start.toString('latin1', 0, 2) === 'MZ' && /\.(node|dll|exe|bare)$/.test(file) ? 'win32' : undefined;
}

/** The one Node ABI that an addon loads in, or nothing for Node-API, which loads in all. */
export function abiOf(addon: string): number | undefined {
  const bytes = readFileSync(addon);
  const at = bytes.indexOf('node_register_module_v');
  if (at >= 0) return Number.parseInt(bytes.toString('latin1', at + 22, at + 26), 10);
  if (bytes.includes('napi_') || !bytes.includes('node_module_register')) return;
  return Number(/(?:abi|node-v)(\d{2,3})\b/.exec(addon)?.[1] ?? process.versions.modules);
}

/** The shared libraries that a binary names, and the folders, relative to its own, that it looks for them in. */
export function linkedLibraries(binary: string): { names: string[]; folders: string[] } {
  const text = readFileSync(binary, 'latin1');
  const names = text.match(/(?<=[\0/])[\w.+-]{1,100}\.(so(\.\d+)*|dylib)(?=\0)/g) ?? [];
  const folders = [...text.matchAll(/(?:\$\{?ORIGIN\}?|@loader_path)([^\0:]*)/g)].map(([, folder]) => `.${folder}`);
  return { names, folders: ['.', ...folders] };
}
