import { paint, say } from '../terminal.js';

export function sayWarning(message: string | undefined): void {
  if (message) say(`${paint('yellow', 'warning:')} ${message}`);
}
