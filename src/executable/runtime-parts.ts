import { type GuardVariant, OFFSPRING } from '../contract/layout.js';
import type { Settings } from '../contract/manifest.js';
import { hasJobOption, needsSupervisor } from '../contract/start-variables.js';
import type { Bundle } from '../link/link.js';
import type { TreeItem } from '../link/tree.js';
import { readRuntimePart } from './assets.js';
import { READABLE_BYTES, type Section, textSection } from './sections.js';

/** A warm start does without these, or has them from the code cache, so they can wait in the body. */
export const PARTS_IN_BODY = ['stack', 'relaunch', 'prune', 'unpack', 'scripted', 'places', 'guard'];

export const isWorthCaching = ({ items, program = '' }: Bundle): boolean =>
  items.length > 0 || program.length > READABLE_BYTES;

/** The parts that hold the guard come in one variant for each layout. */
function codeOf(name: string, { layout, start }: Bundle): string {
  if (name !== 'guard' && name !== 'offspring') return readRuntimePart(name);
  const { room, hasFormerPlaces }: GuardVariant = {
    room: start.isCommand ? 'command' : start.dataDir === '.' ? 'root' : 'job',
    hasFormerPlaces: !!layout?.moved.length,
  };
  return readRuntimePart(`${name}-${room}${hasFormerPlaces ? '-format-1' : ''}`);
}

/** The parts of the runtime that a program needs, each as a section. */
export function runtimeSections(bundle: Bundle, settings: Settings | undefined, hasBody: boolean): Promise<Section[]> {
  const { usesPlaces, layout, items, scripts } = bundle;
  const isNeeded = {
    loader: true,
    'eval-start': true,
    stack: true,
    relaunch: true,
    body: hasBody,
    cache: hasBody,
    prune: hasBody,
    'code-cache': isWorthCaching(bundle),
    scripted: scripts,
    unpack: items.length > 0,
    'own-release': bundle.startsItself,
    places: usesPlaces,
    guard: layout,
    settings,
    'steps-before': settings?.before,
    lock: settings?.lock,
    'run-report': settings && hasJobOption(settings),
    ping: settings?.ping,
    supervisor: settings && needsSupervisor(settings),
  };
  const names = Object.entries(isNeeded).flatMap(([name, is]) => (is ? name : []));
  return Promise.all(names.map((name) => textSection(name, codeOf(name, bundle).trimEnd())));
}

/** Workers and child processes start from real files, so they find the guard in one. */
export function offspringFile(bundle: Bundle): TreeItem[] {
  const { layout, start, root, items } = bundle;
  if (!layout || items.length === 0 || !(start.startsProcesses || start.startsWorkers || layout.hasAddons)) return [];
  const code = `(() => {\n${codeOf('offspring', bundle)}})().joinProgram(__dirname, ${JSON.stringify({ start, root, layout })});\n`;
  return [{ path: OFFSPRING, type: 'file', source: Buffer.from(code) }];
}
