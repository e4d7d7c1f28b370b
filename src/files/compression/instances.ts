/** The instances of a WebAssembly decoder. Each stream at work has its own, since one stream may lie in another. */
export class Instances<Exports> {
  private readonly format: string;
  private readonly bytes: () => Uint8Array;
  private readonly idle: Exports[] = [];
  private module: WebAssembly.Module | undefined;

  constructor(format: string, bytes: () => Uint8Array) {
    this.format = format;
    this.bytes = bytes;
  }

  /** Whether one can be had. Under `--jitless` there is no WebAssembly, and under `ulimit -v` no room for it. */
  get isAvailable(): boolean {
    try {
      if (this.idle.length > 0) return true;
      this.module ??= new WebAssembly.Module(this.bytes() as BufferSource);
      const imports = { env: { emscripten_notify_memory_growth(): void {} } };
      this.idle.push(new WebAssembly.Instance(this.module, imports).exports as Exports);
      return true;
    } catch {
      return false;
    }
  }

  take(): Exports {
    if (this.isAvailable) return this.idle.pop() as Exports;
    throw new Error(`WebAssembly is off or has no address space (ulimit -v), so this needs the ${this.format} program`);
  }

  giveBack(exports: Exports): void {
    this.idle.push(exports);
  }
}
