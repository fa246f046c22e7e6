import type { Domain, DomainContext } from '../contract/domain.js';
import type { Target } from '../contract/target.js';
import { fileSystemDomain } from './file-system/domain.js';
import { KEY_VALUE_DOMAINS } from './key-value/domain.js';

const DOMAINS = [fileSystemDomain, ...KEY_VALUE_DOMAINS] as readonly unknown[] as readonly Domain[];

/** The one place where the core meets particular domains. */
export function domainNamed(name: unknown, _outline?: unknown): Domain | undefined {
  return DOMAINS.find((domain) => domain.name === name);
}

export function domainOf(target: Target, _context: DomainContext): Domain | undefined {
  return domainNamed(target.domain);
}
