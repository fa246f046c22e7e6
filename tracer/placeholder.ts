/** Stands for the folder in use. */
export const PLACEHOLDER = '{}';
/** Stands for those two characters themselves, as code may need them. */
export const ESCAPED_PLACEHOLDER = '{{}}';

export function hasPlaceholder(text: string): boolean {
  return text.split(ESCAPED_PLACEHOLDER).some((part) => part.includes(PLACEHOLDER));
}

/** Words without a placeholder get the folder as one more. */
export function withFolder(words: readonly string[], folder: string): string[] {
  const filled = words.map((word) =>
    word
      .split(ESCAPED_PLACEHOLDER)
      .map((part) => part.split(PLACEHOLDER).join(folder))
      .join(PLACEHOLDER),
  );
  return words.some(hasPlaceholder) ? filled : [...filled, folder];
}
