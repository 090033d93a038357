import { expose } from 'threads/worker';

expose((n) => n * n);
