// A frame with a source line does not say which object it is in, and distributions ship lines for glibc and PMDK.
// So a library is told by its names, and by its addresses where a program might have the same names.
import type { LoggedFrame } from './frames.js';

/** Valgrind loads the executable below this address, and shared objects from it on. */
const SHARED_OBJECTS_START = 0x4000000;

const SYSTEM_OBJECT = /(^|\/)(lib(c|m|pthread|stdc\+\+|gcc_s|pmem\w*)|ld|vgpreload)([-_][\w.-]*)?\.so[\d.]*$/;
const SYSTEM_SOURCE =
  /^\/usr\/(include|lib)\/|(^|\/)sysdeps\/|(^|\/)(strings?_fortified\.h|string3\.h|stdio2\.h|\w+intrin\.h|vg_replace_\w+\.c|libc[-_]start\w*\.[ch]|(mem|st[rp]|wmem)[\w-]*\.S)$/;
const SYSTEM_FUNCTION =
  /^(\(below main\)|_start|start_thread|clone3?)$|^__(mem|st[rp]|libc_|GI_)|^([\w:*& ]+ )?(std|__gnu_cxx|pmem)::/;
const SHARED_SYSTEM_FUNCTION =
  /^(_|(w?mem(cpy|pcpy|move|set)|st[rp]n?(cpy|cat)|bzero|bcopy|v?sn?printf|qsort(_r)?|msort_with_tmp)\b)/;

const PMDK_FUNCTION = /^(pmemobj_|pmemlog_|pmemblk_|pmem2?_(memcpy|memmove|memset)(_persist|_nodrain)?$)/;
const PMDK_COPY_SOURCE = /(^|\/)mem(cpy|set)_(n?t_)?(sse2|avx|avx512f|movdir64b)\.[ch]$|(^|\/)memops_generic\.c$/;
const SHARED_PMDK_SOURCE =
  /(^|\/)(pmem2?|obj|tx|ulog|redo|memops|pmemops|palloc|pmalloc|memblock|heap|lane|sync|btt|persist)\.[ch]$/;

const isShared = ({ address }: LoggedFrame): boolean => address >= SHARED_OBJECTS_START;

function isPmdk(frame: LoggedFrame): boolean {
  if (PMDK_FUNCTION.test(frame.function) || PMDK_COPY_SOURCE.test(frame.file)) return true;
  return isShared(frame) && SHARED_PMDK_SOURCE.test(frame.file);
}

function isSystem(frame: LoggedFrame): boolean {
  const { file, line, function: name } = frame;
  if (line === 0 && (name === '' || file === '' || SYSTEM_OBJECT.test(file))) return true;
  if (SYSTEM_SOURCE.test(file) || SYSTEM_FUNCTION.test(name)) return true;
  return isShared(frame) && SHARED_SYSTEM_FUNCTION.test(name);
}

/** The frames of a stack that are the program's own, innermost first. */
export function userFrames(stack: readonly LoggedFrame[]): LoggedFrame[] {
  const entry = stack.findLastIndex(isPmdk);
  // What PMDK calls is PMDK's, but for a constructor in the executable.
  const isCalledBack = (frame: LoggedFrame): boolean => isShared(stack[entry]) && !isShared(frame) && !isPmdk(frame);
  const own = stack.filter((frame, index) => !isSystem(frame) && (index > entry || isCalledBack(frame)));
  const withLines = own.filter(({ line }) => line > 0);
  return withLines.length > 0 ? withLines : own;
}
