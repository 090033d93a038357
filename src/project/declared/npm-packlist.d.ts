declare module 'npm-packlist' {
  /** The part of an Arborist node that it reads. */
  interface Tree {
    path: string;
    package: object;
    isProjectRoot: boolean;
    edgesOut: Map<string, unknown>;
  }
  export default function packlist(tree: Tree): Promise<string[]>;
}
