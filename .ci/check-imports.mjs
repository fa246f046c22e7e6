// Checks the project in the working directory against the import rules.
import fs from 'node:fs';
import path from 'node:path';
import { importProblems } from './import-rules.mjs';

function sourceFiles(folder) {
  return fs.readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const name = path.posix.join(folder, entry.name);
    if (entry.name.startsWith('.') || entry.name === 'node_modules' || name === 'dist') return [];
    if (entry.isDirectory()) return sourceFiles(name);
    return /\.(tsx?|m?js)$/.test(name) ? [name] : [];
  });
}

const files = sourceFiles('.');
const problems = importProblems(new Map(files.map((file) => [file, fs.readFileSync(file, 'utf8')])));
if (files.length === 0) problems.push('there are no source files here');
console.log(problems.join('\n') || `The imports of ${files.length} files follow the rules, with no cycle.`);
process.exitCode = problems.length > 0 ? 1 : 0;
