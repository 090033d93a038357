import { spawn } from 'node-pty';

const terminal = spawn('sh', ['-c', 'test -t 1 && stty size; read reply'], { cols: 91, rows: 17 });
terminal.onData((text) => {
  if (!text.trim()) return;
  console.log(text.trim());
  terminal.write('\r');
});
