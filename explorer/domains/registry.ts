import type { Domain, DomainContext } from '../contract/domain.js';
import type { Target } from '../contract/target.js';
import { fileSystemDomain } from './file-system/domain.js';
import { keyValueDomain } from './key-value/domain.js';
import { domainOfSystem, SYSTEM, systemDomain } from './system/domain.js';
import type { Outline } from './system/outline.js';
import { isThreaded, withThreads } from './threads/domain.js';

/** The one place where the core meets particular domains. `outline` is that of a domain which `domainOf` gave. */
export function domainNamed(name: unknown, outline?: unknown): Domain | undefined {
  if (isThreaded(outline)) {
    const domain = domainNamed(name, outline.threaded.outline);
    return domain && withThreads(domain);
  }
  if (name === 'file-system') return fileSystemDomain as unknown as Domain;
  if (name === 'key-value') return keyValueDomain(outline) as unknown as Domain;
  if (name === SYSTEM) return systemDomain(outline as Outline) as unknown as Domain;
  return undefined;
}

/** The domain of a loaded target. */
export function domainOf(target: Target, context: DomainContext): Domain | undefined {
  const domain =
    target.domain === SYSTEM
      ? (domainOfSystem(target, context) as unknown as Domain)
      : domainNamed(target.domain, target);
  return domain && target.threads === 2 ? withThreads(domain) : domain;
}
