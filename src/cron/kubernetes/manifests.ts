import { basename, relative } from 'node:path';
import { stringify } from 'yaml';
import { checksum } from '../../contract/checksum.js';
import type { Manifest } from '../../contract/manifest.js';
import { PolyglotError, usageError } from '../../options/polyglot-error.js';
import { formatSize } from '../../project/format-size.js';
import { parseSchedule } from '../schedule.js';
import { parseTimeZone } from '../time-zone.js';
import { dockerfileLines, nodeSelector, officialImage, SOURCE_FOLDER, SOURCE_NAME } from './image.js';

export interface PodRequest {
  file: string;
  title: string;
  schedule: string;
  args: string[];
  timeZone?: string;
  /** One that holds the file. Without it, a ConfigMap does. */
  image?: string;
  /** The name of a PersistentVolumeClaim. */
  volume?: string;
}

const MOST_CONFIG_MAP_BYTES = 1024 * 1024;
/** A Job's name is its CronJob's and 11 more characters, and must fit a label of 63. */
const LONGEST_NAME = 52;
const JOB_FOLDER = '/job';
/** The user `node` of the official images. */
const USER = 1000;

/** The file is copied into the job's folder, which can be written, so that it finds all that it would on a server. */
const START = `cp ${SOURCE_FOLDER}/${SOURCE_NAME} "$0.$HOSTNAME" && chmod 755 "$0.$HOSTNAME" && mv "$0.$HOSTNAME" "$0" && exec /bin/sh "$0" "$@"`;

/** `database-backup`. A title that loses more than its capitals and spaces gets a checksum, so that no two share a name. */
export function objectName(title: string): string {
  const slug = (title.toLowerCase().match(/[a-z\d]+/g) ?? []).join('-');
  if (slug === title.toLowerCase().replaceAll(' ', '-') && slug.length <= LONGEST_NAME) return slug;
  const suffix = checksum(Buffer.from(title)).toString(36);
  return `${slug.slice(0, LONGEST_NAME - suffix.length - 1).replace(/-$/, '') || 'job'}-${suffix}`;
}

/** Kubernetes expands `$(NAME)` in a command, and reads `$$` as `$`. */
const asText = (word: string): string => word.replaceAll('$', () => '$$');

function podSpec({ file, title, args, image, volume }: PodRequest, manifest: Manifest): object {
  const name = objectName(title);
  // Without the variable, the paths of an entry in src/ would lead above the job's folder.
  const variables = { HOME: JOB_FOLDER, POLYGLOT_DATA_DIR: JOB_FOLDER, POLYGLOT_CACHE_DIR: '/tmp' };
  return {
    restartPolicy: 'Never',
    automountServiceAccountToken: false,
    // As process 1, Node would ignore TERM and leave orphans unreaped.
    shareProcessNamespace: true,
    nodeSelector: nodeSelector(manifest),
    securityContext: {
      runAsNonRoot: true,
      runAsUser: USER,
      runAsGroup: USER,
      fsGroup: USER,
      fsGroupChangePolicy: 'OnRootMismatch',
      seccompProfile: { type: 'RuntimeDefault' },
    },
    containers: [
      {
        name: 'job',
        image: image ?? officialImage(manifest),
        command: ['/bin/sh', '-c', START, asText(`${JOB_FOLDER}/${basename(file)}`)],
        args: args.map(asText),
        workingDir: JOB_FOLDER,
        env: Object.entries(variables).map(([name, value]) => ({ name, value })),
        // Were it required, a pod without it would wait in silence. This way the job names what it lacks.
        envFrom: [{ secretRef: { name, optional: true } }],
        securityContext: {
          allowPrivilegeEscalation: false,
          readOnlyRootFilesystem: true,
          capabilities: { drop: ['ALL'] },
        },
        volumeMounts: [
          { name: 'folder', mountPath: JOB_FOLDER },
          { name: 'cache', mountPath: '/tmp' },
          ...(image ? [] : [{ name: 'file', mountPath: SOURCE_FOLDER, readOnly: true }]),
        ],
      },
    ],
    volumes: [
      { name: 'folder', ...(volume ? { persistentVolumeClaim: { claimName: volume } } : { emptyDir: {} }) },
      { name: 'cache', emptyDir: {} },
      ...(image ? [] : [{ name: 'file', configMap: { name } }]),
    ],
  };
}

function assertFits({ file, image, volume, schedule }: PodRequest, manifest: Manifest, size: number): void {
  if (schedule.trim() === '@reboot') throw usageError('a cluster has no boot. Give a schedule such as @daily.');
  if (volume !== undefined && !/^(?=.{1,253}$)[a-z\d]([a-z\d.-]*[a-z\d])?$/.test(volume))
    throw usageError(`--volume takes the name of a PersistentVolumeClaim, such as job-data, but got "${volume}".`);
  if (image !== undefined && !/^\w[\w./:@-]*$/.test(image))
    throw usageError(`--image takes the name of an image, such as team/job:1, but got "${image}".`);
  if (image || size <= MOST_CONFIG_MAP_BYTES) return;
  const lines = dockerfileLines(relative('.', file), manifest).map((line) => `\n  ${line}`);
  throw new PolyglotError(
    `${file} has ${formatSize(size)}, and a ConfigMap holds 1 MiB. Build and push an image from this Dockerfile, and name it with --image:${lines.join('')}`,
  );
}

/** Every value is quoted, since Kubernetes reads YAML 1.1. There `no` is false, and U+2028 breaks a line. */
const asYaml = (object: object): string =>
  stringify(object, {
    defaultStringType: 'QUOTE_DOUBLE',
    defaultKeyType: 'PLAIN',
    doubleQuotedAsJSON: true,
    aliasDuplicateObjects: false,
    lineWidth: 0,
  }).replace(
    /[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

/** A CronJob, after the ConfigMap that holds its file unless an image does. */
export function formatManifests(request: PodRequest, manifest: Manifest, bytes: Buffer): string {
  const { title, schedule, timeZone, image } = request;
  assertFits(request, manifest, bytes.length);
  const metadata = { name: objectName(title), annotations: { 'kubernetes.io/description': title } };
  const cronJob = {
    apiVersion: 'batch/v1',
    kind: 'CronJob',
    metadata,
    spec: {
      schedule: parseSchedule(schedule),
      timeZone: timeZone === undefined ? undefined : parseTimeZone(timeZone),
      concurrencyPolicy: manifest.settings?.lock ? 'Forbid' : 'Allow',
      // Whether a failed run is repeated is for --retries to say.
      jobTemplate: { spec: { backoffLimit: 0, template: { spec: podSpec(request, manifest) } } },
    },
  };
  if (image) return asYaml(cronJob);
  const binaryData = { [SOURCE_NAME]: bytes.toString('base64') };
  return [{ apiVersion: 'v1', kind: 'ConfigMap', metadata, binaryData }, cronJob].map(asYaml).join('---\n');
}
