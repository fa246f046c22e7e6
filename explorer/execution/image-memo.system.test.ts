import { afterEach, expect, test, vi } from 'vitest';
import { checkInProcess } from '../run/in-process.js';
import { ImageMemo } from './image-memo.js';

afterEach(() => vi.restoreAllMocks());

test.each([undefined, 'pmfs-recovery-retires-journal-early'])(
  'what is remembered is what the check would give again, with the bug %s',
  async (bug) => {
    const { recall } = ImageMemo.prototype;
    let remembered = 0;
    vi.spyOn(ImageMemo.prototype, 'recall').mockImplementation(function (this: ImageMemo, inputs, check, isKept) {
      let isComputed = false;
      const compute = () => {
        isComputed = true;
        return check();
      };
      const result = recall.call(this, inputs, compute, isKept);
      if (!isComputed) {
        remembered++;
        expect(check()).toEqual(result);
      }
      return result;
    });
    await checkInProcess({ target: 'pmfs', bug, workloads: ['extended:orphans'], shrink: false, fixes: false });
    expect(remembered).toBeGreaterThan(50);
  },
);
