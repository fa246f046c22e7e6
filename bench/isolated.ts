import { execFileSync } from 'node:child_process';
import { ENGINE_FLAG } from '../cli/engine-flags.js';

/** Calls a function of a bench module in a process of its own, where no earlier measurement has trained the compiler. */
export function isolated<Result>(module: string, name: string, ...args: readonly unknown[]): Result {
  const url = JSON.stringify(new URL(module, import.meta.url).href);
  const script = `import(${url}).then(async (module) => console.log(JSON.stringify(await module.${name}(...${JSON.stringify(args)}))))`;
  const flags = [ENGINE_FLAG, '--eval', script];
  return JSON.parse(execFileSync(process.execPath, flags, { encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] }));
}
