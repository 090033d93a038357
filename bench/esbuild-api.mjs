// The baseline for build time: esbuild through its JavaScript API.
import { build } from 'esbuild';

const [entry, outfile, ...flags] = process.argv.slice(2);
const external = flags.flatMap((flag) => flag.split('--external:').slice(1));
await build({
  entryPoints: [entry],
  outfile,
  bundle: true,
  platform: 'node',
  minify: flags.includes('minify'),
  sourcemap: flags.includes('sourcemap'),
  external,
});
