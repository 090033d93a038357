import { paint, say } from '../terminal.js';

export const sayWarning = (message: string): void => say(`${paint('yellow', 'warning:')} ${message}`);
