/**
 * A check is short, and each worker compiles the target anew on cores that the others need. With V8's usual budget for
 * inlining, that compiling costs more than it wins back.
 */
export const ENGINE_FLAG = '--max-inlined-bytecode-size-cumulative=200';
