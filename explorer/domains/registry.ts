import type { Domain, DomainContext } from '../contract/domain.js';
import type { Target } from '../contract/target.js';
import { fileSystemDomain } from './file-system/domain.js';
import { keyValueDomain } from './key-value/domain.js';
import { domainOfSystem, SYSTEM, systemDomain } from './system/domain.js';
import type { Outline } from './system/outline.js';

/** The one place where the core meets particular domains. `outline` is that of a domain which `domainOf` gave. */
export function domainNamed(name: unknown, outline?: unknown): Domain | undefined {
  if (name === 'file-system') return fileSystemDomain as unknown as Domain;
  if (name === 'key-value') return keyValueDomain(outline) as unknown as Domain;
  if (name === SYSTEM) return systemDomain(outline as Outline) as unknown as Domain;
  return undefined;
}

/** The domain of a loaded target. */
export function domainOf(target: Target, context: DomainContext): Domain | undefined {
  if (target.domain === SYSTEM) return domainOfSystem(target, context) as unknown as Domain;
  return domainNamed(target.domain, target);
}
