/** Stands for the folder in use. */
export const PLACEHOLDER = '{}';

/** Words without a placeholder get the folder as one more. */
export function withFolder(words: readonly string[], folder: string): string[] {
  if (!words.some((word) => word.includes(PLACEHOLDER))) return [...words, folder];
  return words.map((word) => word.split(PLACEHOLDER).join(folder));
}
