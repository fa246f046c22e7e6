import type { Domain, DomainContext } from '../contract/domain.js';
import type { Target } from '../contract/target.js';
import { fileSystemDomain } from './file-system/domain.js';
import { keyValueDomain } from './key-value/domain.js';

/** The one place where the core meets particular domains. */
export function domainNamed(name: unknown, outline?: unknown): Domain | undefined {
  if (name === 'file-system') return fileSystemDomain as unknown as Domain;
  if (name === 'key-value') return keyValueDomain(outline) as unknown as Domain;
  return undefined;
}

export function domainOf(target: Target, _context: DomainContext): Domain | undefined {
  return domainNamed(target.domain, target);
}
