import type { Reporter } from './reporter.js';

export const FORMATS = ['text', 'json', 'sarif', 'junit', 'github'] as const;
export type Format = (typeof FORMATS)[number];

const LOADERS: Readonly<Record<Format, () => Promise<Reporter>>> = {
  text: async () => (await import('./text.js')).renderText,
  json: async () => (await import('./json.js')).renderJson,
  sarif: async () => (await import('./sarif.js')).renderSarif,
  junit: async () => (await import('./junit.js')).renderJunit,
  github: async () => (await import('./github.js')).renderGithub,
};

export function loadReporter(format: Format): Promise<Reporter> {
  return LOADERS[format]();
}

/** The format that a file's name stands for when `--format` is not given. */
export function formatOfFile(file: string): Format {
  if (/\.sarif(\.json)?$/i.test(file)) return 'sarif';
  if (/\.json$/i.test(file)) return 'json';
  return /\.xml$/i.test(file) ? 'junit' : 'text';
}
