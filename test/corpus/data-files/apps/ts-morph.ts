import { Project } from 'ts-morph';

const project = new Project({ useInMemoryFileSystem: true });
const file = project.createSourceFile('a.ts', 'export const a = [1, 2].map(String); const b: number = a;');
console.log(file.getVariableDeclarationOrThrow('a').getType().getText(), project.getPreEmitDiagnostics().length);
