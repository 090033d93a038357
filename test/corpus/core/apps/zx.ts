import { $, fs, glob, YAML } from 'zx';

const config = YAML.parse(await fs.readFile('config.yaml', 'utf8'));
await fs.outputFile('out/tags.txt', `${config.tags.join('\n')}\n`);
const sorted = await $`sort -r out/tags.txt`.pipe($`tr a-z A-Z`);
console.log(JSON.stringify([sorted.stdout, await glob('out/*.txt')]));
