import { signalAll } from './process-tree.js';

const ENDING = ['SIGTERM', 'SIGHUP', 'SIGINT', 'SIGQUIT'] as const;

/** Passes the job's signals to the program, and remembers one that asks for the run to end. */
export class SignalRelay {
  /** The program's, while a try runs. */
  pid: number | undefined;
  stoppedBy: NodeJS.Signals | undefined;
  readonly stopped: Promise<void>;

  constructor() {
    for (const signal of ['SIGTERM', 'SIGHUP', 'SIGUSR1', 'SIGUSR2'] as const)
      process.on(signal, () => this.pid && signalAll([this.pid], signal));
    // The program has a session of its own, so what a terminal would send to all of it goes to its whole group.
    const group = (): number[] => (this.pid ? [-this.pid] : []);
    for (const signal of ['SIGINT', 'SIGQUIT', 'SIGWINCH', 'SIGCONT'] as const)
      process.on(signal, () => signalAll(group(), signal));
    process.on('SIGTSTP', () => signalAll([...group(), process.pid], 'SIGSTOP'));
    this.stopped = new Promise((stop) => {
      for (const signal of ENDING) {
        process.on(signal, () => {
          this.stoppedBy = signal;
          stop();
        });
      }
    });
  }

  /** For when no program is left to pass them to. A stalled reader must not make this process unstoppable. */
  letThrough(): void {
    for (const signal of ENDING) process.removeAllListeners(signal);
  }
}
