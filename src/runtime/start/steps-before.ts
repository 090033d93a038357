// `--before`: each file runs in a process of its own, in order, and a failure ends the run.
import type { Host } from '../boot/host.js';
import { exitLike } from '../boot/shell-launch.js';
import { fromHome } from '../job/home-paths.js';
import { isStartedByProgram } from '../job/run-token.js';
import type { Roots } from '../modules/roots.js';

const SIGNALS = ['SIGTERM', 'SIGHUP', 'SIGINT', 'SIGQUIT'] as const;

/** A worker or a fork of the program is part of a run that has had its steps. */
export function runStepsBefore(host: Host, roots: Roots, next: () => void): void {
  const isFirst = !isStartedByProgram(host) && host.require('worker_threads').isMainThread;
  const steps = isFirst ? [...(host.manifest.settings?.before ?? [])] : [];
  function runNext(): void {
    const step = steps.shift();
    if (!step) return next();
    const file = step.path === roots.start.entry ? roots.executable : roots.placeOf(step.path);
    const words = [...process.execArgv, file, ...step.args.map((word) => fromHome(host, word))];
    host.say(`running ${step.path} first`);
    // The guard gives the child the embedded files, as it does any script that the program starts.
    const child = host.require('child_process').spawn(process.execPath, words, { stdio: 'inherit' });
    let stoppedBy: NodeJS.Signals | null = null;
    function passOn(signal: NodeJS.Signals): void {
      stoppedBy = signal;
      child.kill(signal);
    }
    for (const signal of SIGNALS) process.on(signal, passOn);
    child.on('error', ({ message }: Error) => host.die(71, `cannot start ${step.path}: ${message}`));
    child.on('exit', (status: number | null, signal: NodeJS.Signals | null) => {
      for (const each of SIGNALS) process.off(each, passOn);
      if (status === 0 && !stoppedBy) runNext();
      else exitLike(status, status ? null : (signal ?? stoppedBy));
    });
  }
  runNext();
}
