import { setFlagsFromString } from "node:v8";

/**
 * Leaves WebAssembly to V8's baseline compiler. Optimizing the parsers of Prisma, undici and Node takes tens of
 * megabytes that the allocator never gives back, and little time is spent in them. It must come before they load.
 */
export function keepWasmAtBaseline(): void {
  setFlagsFromString("--no-wasm-tier-up");
  setFlagsFromString("--no-wasm-dynamic-tiering");
}
