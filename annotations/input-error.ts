/** The check cannot be done because of something the user gave us. Commands print the message alone and exit 2. */
export class InputError extends Error {
  override readonly name: string = 'InputError';
}

/** Also recognises one that crossed a thread or a queue, where only the name and the message survive. */
export function isInputError(error: unknown): error is InputError {
  return error instanceof Error && error.name === 'InputError';
}
