import { basename } from 'node:path';
import { attempt } from '../contract/attempt.js';
import { isScript, readStart } from './files.js';
import { decodeText } from './read-text.js';

/** In a large table of data, some word is bound to look like a credential's name. */
const SEARCHED_BYTES = 256_000;
const SEARCHED_BYTES_OF_CODE = 64_000_000;

const SECRET_NAMES = [
  /^\.env|\.env$/,
  /^\.(npmrc|yarnrc.*|netrc|pgpass|htpasswd|git-credentials)$/,
  /^id_(rsa|dsa|ecdsa|ed25519)/,
  /\.(key|p8|p12|pfx|jks|keystore|ppk|kdbx)$/i,
  /^\.?(secrets?|credentials?)(\.(json|ya?ml|toml|ini|txt))?$/i,
];
const SECRET_FOLDER = /(^|\/)(\.(git|ssh|aws|gnupg)|\.?secrets)(\/|$)/;

/** The heading and the start of a key. Code that only mentions the heading holds none. */
const PRIVATE_KEY = /-----BEGIN [A-Z ]*PRIVATE KEY[A-Z ]*-----(\\[rn]|\s)+[\w+/:-]{4}/;
const PUBLIC_PEM = /-----BEGIN (CERTIFICATE|[A-Z ]*PUBLIC KEY)-----/;

const CREDENTIAL_WORD =
  /pass(word|wd|phrase)?|pwd|(?<![a-z])pw|secret|token|credentials?|auth(orization)?|cookie|webhook|dsn|(api|access|private|secret|auth|app|license|signing|encryption)[ _-]?key/;
/** The word ends the name, as in `dbPassword`, or nearly, as in `webhook_url`. `tokenizer` is not one. */
const CREDENTIAL_NAME = new RegExp(`(${CREDENTIAL_WORD.source})(s|[_-]?(url|key|id|hash|value))?`, 'i');
const QUOTED_VALUE = /["'`]?\s*[:=]\s*\[?\s*["'`][^"'`\s$]/;
const BARE_VALUE = /[ \t]*[:=>][ \t]*(?!null\b|true\b|false\b|\$[({]|\$[A-Z\d_]+\s)[^\s"'`<{[,]/;
const QUOTED_CREDENTIAL = new RegExp(CREDENTIAL_NAME.source + QUOTED_VALUE.source, 'i');
const BARE_CREDENTIAL = new RegExp(CREDENTIAL_NAME.source + BARE_VALUE.source, 'i');
const NAMED_AS_CREDENTIAL = new RegExp(`(^|[._-])${CREDENTIAL_NAME.source}(\\.\\w+)?$`, 'i');
/** `KEY: '…'` or `MAPS_KEY = '…'`. In lower case, `key` is too common a word. */
const KEY_CONSTANT = new RegExp(`(?<![A-Za-z])KEY${QUOTED_VALUE.source}`);
/** Twenty or more letters and digits in a row, mixed. */
const OPAQUE_VALUE = /(?<![a-z\d])(?=[a-z]*\d[a-z]*\d)(?=\d*[a-z])[a-z\d]{20}/i;
/** What a build step writes into an ignored `version.js`. */
const COMMIT_HASH = /(commit|sha|revision)\w*\W+[\da-f]{40}\b/gi;
const URL_WITH_LOGIN = /:\/\/[^\s/:@"']*:[^\s/@"'$]+@/;
const WELL_KNOWN_TOKEN =
  /\b(gh[pousr]_|github_pat_|glpat-|xox[abpr]-|sk[_-](live|proj|ant)[_-]|AKIA|AIza|eyJ[\w-]+\.)[\w.-]{12}/;
/** Whoever has one of these can post: the hooks of Discord and Slack, and a Telegram bot's token. */
const CHAT_TOKEN = /\/api\/webhooks\/\d+\/[\w-]{20}|hooks\.slack\.com\/services\/\w+\/\w+\/\w{20}|\b\d{8,10}:[\w-]{35}/;
const TOKEN = new RegExp([WELL_KNOWN_TOKEN, CHAT_TOKEN, PRIVATE_KEY].map(({ source }) => source).join('|'));
const BEARER = /\bBearer [\w.~+/-]{8}/;

/** `"password": "Enter your password"` or `"Passwort"`, in a table of translations. */
const LABEL =
  /(["'])(?:(?=\p{Lu})(?:[\p{L} ,]* )?(?:[Pp]ass\p{Ll}*|[Tt]oken)(?: [\p{L} ,]*)?|[^\0-\x7f]+)[.?!:]?\1(?!\s*[:=])/gu;
/** What a sample has in a value's place. */
const PLACEHOLDER = /(?<=[:=][ \t]?["']?)(your[ _-][a-z _-]+|change[ _-]?me|x{3,}|placeholder)(?=["'\s]|$)/gi;
/** As dotenvx and SOPS write them. dotenvx keeps its public key in the same file. */
const ENCRYPTED = /(["']?)(encrypted:[\w+/=]+|ENC\[[^\]\n]*\])\1|^DOTENV_PUBLIC_KEY.*/gm;

/** An inline source map or image, whose base64 could pass for a token. */
const INLINE_DATA = /;base64,[\w+/=]+/g;

/** `.env.example`, `sample.env`, `secrets.template.json` */
export const isSample = (path: string): boolean =>
  /(^|[._-])(example|sample|template|tmpl|tpl|dist|defaults?|schema)([._-]|$)/i.test(basename(path));

/** `path` starts from the project's folder. */
export const hasSecretName = (path: string): boolean =>
  SECRET_NAMES.some((name) => name.test(basename(path))) || SECRET_FOLDER.test(path);

function searchedTextOf(file: string): string {
  const start = attempt(() => readStart(file, isScript(file) ? SEARCHED_BYTES_OF_CODE : SEARCHED_BYTES));
  return start ? decodeText(start) : '';
}

const linesOf = (text: string): string[] => text.split(/[\r\n]+/).map((line) => line.trim());

/** The start of a file, or some of its lines, and the signs of a secret in it. */
export class Excerpt {
  constructor(
    readonly file: string,
    private readonly text = searchedTextOf(file),
  ) {}

  /** The lines that another text, such as the file's last commit, lacks. */
  without(other: string): Excerpt {
    const known = new Set(linesOf(other));
    // The excerpt may end in mid-line.
    const lines = linesOf(this.text).filter(
      (line, at, all) => !(at === all.length - 1 ? other.includes(line) : known.has(line)),
    );
    return new Excerpt(this.file, lines.filter(Boolean).join('\n'));
  }

  get isEmpty(): boolean {
    return this.text === '';
  }

  isSameAs(other: Excerpt): boolean {
    return this.text === other.text;
  }

  holdsPrivateKey(): boolean {
    return PRIVATE_KEY.test(this.text) || (this.file.endsWith('.pem') && !PUBLIC_PEM.test(this.text));
  }

  /** Each well-known token, and a line of each private key. These can be told in code too. */
  tokens(): string[] {
    if (!TOKEN.test(this.text)) return [];
    const text = this.text.replace(INLINE_DATA, '').replace(/x{6,}/gi, ' ');
    const found = [...text.matchAll(new RegExp(`(?:${TOKEN.source})[\\w.+/-]*`, 'g'))];
    return [...new Set(found.map(([token]) => `${token.split(/\\[rn]|\s/).at(-1)}`))];
  }

  /** A password, a token or a URL with a login. In code this also flags `credentials: 'include'`. */
  holdsCredential(): boolean {
    const { file } = this;
    const text = this.values().replace(LABEL, '""');
    // In code, `token = read()` is no value, and `auth.js` is no store of one.
    const isNamedAsOne = text !== '' && NAMED_AS_CREDENTIAL.test(basename(file));
    const isPlainCredential = !isScript(file) && (isNamedAsOne || BARE_CREDENTIAL.test(text));
    const signs = [QUOTED_CREDENTIAL, KEY_CONSTANT, URL_WITH_LOGIN, WELL_KNOWN_TOKEN, CHAT_TOKEN, BEARER];
    return isPlainCredential || signs.some((sign) => sign.test(text));
  }

  /** In settings, such a value is a key whatever its name: `pastebin: '3f9c…'`. In other data it may be a hash. */
  holdsOpaqueValue(): boolean {
    return OPAQUE_VALUE.test(this.values().replace(COMMIT_HASH, ''));
  }

  private values(): string {
    return this.text.replace(INLINE_DATA, '').replace(ENCRYPTED, '').replace(PLACEHOLDER, '');
  }
}
