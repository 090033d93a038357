import { readFileSync, statSync } from 'node:fs';
import { extname } from 'node:path';
import { attempt } from '../../contract/attempt.js';
import { readStart } from '../files.js';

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
const WINDOWS_MACHINES: Record<number, string> = { 332: 'ia32', 34404: 'x64', 43620: 'arm64' };

const BINARY_ENDING = /^(|\.(node|so|dylib|dll|exe|bin|\d+))$/;
const BINARY_NAME = /\.so\.|-(x64|arm64)$/;
/** The names of the libraries that it needs stand near its start or, after patching, its end. */
const LIBC_NAME = /libc\.so\.6|ld-linux|ld-musl|libc\.musl|libc\.so\0/;

const SEARCHED_BYTES = 64_000_000;

/** The whole of most files. A program may be longer than any string. */
function endsOf(file: string): string {
  if (statSync(file).size <= 2 * SEARCHED_BYTES) return readFileSync(file, 'latin1');
  return [0, -SEARCHED_BYTES].map((from) => readStart(file, SEARCHED_BYTES, from).toString('latin1')).join('');
}

function elfPlatforms(file: string, start: Buffer): string[] {
  const machine = ELF_MACHINES[start[5] === 2 ? start.readUInt16BE(18) : start.readUInt16LE(18)];
  // The header seldom tells Linux from the other systems that use ELF, but prebuilt files say so in their path.
  const other = /\b(android|freebsd|openbsd|netbsd|sunos|openharmony)\b/.exec(file.split('/').slice(-3).join('/'));
  if (other) return [`${other[1]}-${machine}`];
  const [glibc, musl] = [`linux-${machine}`, `linux-${machine}-musl`];
  const libc = isDynamic(start) ? LIBC_NAME.exec(endsOf(file))?.[0] : undefined;
  if (!libc) return [glibc, musl];
  return /\.6|ld-linux/.test(libc) ? [glibc] : [musl];
}

/** Whether the system links the file to others as it starts: it is a library, or names an interpreter. */
function isDynamic(start: Buffer): boolean {
  const [PROGRAM_WITH_FIXED_ADDRESS, INTERPRETER] = [2, 3];
  if (start[4] !== 2 || start[5] !== 1 || start.readUInt16LE(16) !== PROGRAM_WITH_FIXED_ADDRESS) return true;
  const [first, size, count] = [start.readUInt32LE(32), start.readUInt16LE(54), start.readUInt16LE(56)];
  return Array.from({ length: count }, (_, at) => start[first + at * size]).includes(INTERPRETER);
}

function universalPlatforms(start: Buffer): string[] | undefined {
  const count = start.readUInt32BE(4);
  // A Java class has the same mark, and its version here.
  if (count > 8) return;
  return Array.from({ length: count }, (_, at) => `darwin-${MACH_O_MACHINES[start.readUInt8(11 + at * 20)]}`);
}

/** The platforms that a file is machine code for, or nothing if it is not machine code. */
export function platformsOf(file: string): string[] | undefined {
  if (!BINARY_ENDING.test(extname(file)) && !BINARY_NAME.test(file)) return;
  return attempt(() => {
    const start = readStart(file, 4096);
    if (start.toString('latin1', 0, 4) === '\x7fELF') return elfPlatforms(file, start);
    if (start.readUInt32LE(0) === 0xfeedfacf) return [`darwin-${MACH_O_MACHINES[start.readUInt8(4)]}`];
    if (start.readUInt32BE(0) === 0xcafebabe) return universalPlatforms(start);
    if (start.toString('latin1', 0, 2) !== 'MZ' || !/\.(node|dll|exe)$/.test(file)) return;
    return [`win32-${attempt(() => WINDOWS_MACHINES[start.readUInt16LE(start.readUInt32LE(60) + 4)])}`];
  });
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
  const text = endsOf(binary);
  const names = text.match(/(?<=[\0/])[\w.+-]{1,100}\.(so(\.\d+)*|dylib)(?=\0)/g) ?? [];
  const folders = [...text.matchAll(/(?:\$\{?ORIGIN\}?|@loader_path)([^\0:]*)/g)].map(([, folder]) => `.${folder}`);
  return { names, folders: ['.', ...folders] };
}
