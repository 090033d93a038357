// Run by a shell that outlives `polyglot check`, if that is killed before it can clean up.
import { basename } from 'node:path';
import { cleanUp } from './clean-up.js';

const [, , sandbox = ''] = process.argv;
if (basename(sandbox).startsWith('polyglot-check-')) cleanUp(sandbox);
