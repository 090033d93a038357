// From TypeScript 7.1 on, a declaration can go by the import's attribute, whatever the file's ending.
/// <reference path="./imports.d.ts" />

declare module '*' with { type: 'text' } {
  const text: string;
  export default text;
}

declare module '*' with { type: 'bytes' } {
  const bytes: Uint8Array;
  export default bytes;
}
