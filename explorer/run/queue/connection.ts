import type { Redis } from 'ioredis';
import { InputError } from '../../../annotations/input-error.js';

export const QUEUE_NAME = 'afterimage';
const CONNECT_TIMEOUT_MS = 3000;

export interface QueueLibraries {
  readonly bullmq: typeof import('bullmq');
  readonly ioredis: { readonly Redis: typeof Redis };
}

export async function loadQueueLibraries(): Promise<QueueLibraries> {
  try {
    return { bullmq: await import('bullmq'), ioredis: await import('ioredis') };
  } catch (cause) {
    throw new InputError('a queue needs the optional packages bullmq and ioredis: npm install bullmq ioredis', {
      cause,
    });
  }
}

/** The address without its password, for messages. */
export function addressOf(url: string): string {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  if (!parsed || !/^rediss?:$/.test(parsed.protocol) || parsed.hostname === '') {
    throw new InputError("the queue's address must have the form redis://HOST:PORT");
  }
  return `${parsed.protocol}//${parsed.host}`;
}

/** A connection that answers. Once made it reconnects by itself; the first attempt fails within seconds. */
export async function connect({ ioredis }: QueueLibraries, url: string): Promise<Redis> {
  const address = addressOf(url);
  let isUp = false;
  let lastError: Error | undefined;
  // BullMQ's blocking commands need maxRetriesPerRequest to be null.
  const redis = new ioredis.Redis(url, {
    lazyConnect: true,
    maxRetriesPerRequest: null,
    retryStrategy: (attempt) => (isUp ? Math.min(100 * attempt, 1000) : null),
  });
  redis.on('error', (error) => {
    lastError = error;
  });
  try {
    await withinTime(
      redis.connect().then(() => redis.ping()),
      CONNECT_TIMEOUT_MS,
    );
  } catch (error) {
    redis.disconnect();
    throw new InputError(`cannot reach Redis at ${address}: ${(lastError ?? (error as Error)).message}`);
  }
  isUp = true;
  return redis;
}

/** Commands wait for ever while Redis is away, so each wait needs a limit of its own. */
export async function withinTime<Value>(work: Promise<Value>, limitMs: number): Promise<Value> {
  let timer: NodeJS.Timeout | undefined;
  const expiry = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new Error(`no answer in ${limitMs / 1000} s`)), limitMs);
  });
  try {
    return await Promise.race([work, expiry]);
  } finally {
    clearTimeout(timer);
  }
}
