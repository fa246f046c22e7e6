// Names and link targets are stored as UTF-8. Nearly all are ASCII, for which a loop beats TextEncoder many times.
import type { Pm } from 'afterimage';

function isAscii(text: string): boolean {
  for (let index = 0; index < text.length; index++) if (text.charCodeAt(index) > 0x7f) return false;
  return true;
}

export function encodeName(text: string): Uint8Array {
  if (!isAscii(text)) return new TextEncoder().encode(text);
  const encoded = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) encoded[index] = text.charCodeAt(index);
  return encoded;
}

export function encodedLength(text: string): number {
  return isAscii(text) ? text.length : encodeName(text).length;
}

export function decodeName(source: Uint8Array, start: number, length: number): string {
  let text = '';
  for (let index = start; index < start + length; index++) {
    if (source[index] > 0x7f) return new TextDecoder().decode(source.subarray(start, start + length));
    text += String.fromCharCode(source[index]);
  }
  return text;
}

export function nameAt(pm: Pm, address: number, length: number): string {
  return decodeName(pm.bytes.subarray(address, address + length), 0, length);
}
