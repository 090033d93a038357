import { execFileSync } from 'node:child_process';
import { rgPath } from '@vscode/ripgrep';

console.log(execFileSync(rgPath, ['--line-number', 'const', 'typed.ts'], { encoding: 'utf8' }));
