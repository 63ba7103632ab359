/** Where some files are, with no object for each. */
export class FileColumns {
  readonly firsts: Uint32Array;
  readonly sizes: Float64Array;
  readonly contiguous: Uint8Array;
  count = 0;

  constructor(capacity: number) {
    this.firsts = new Uint32Array(capacity);
    this.sizes = new Float64Array(capacity);
    this.contiguous = new Uint8Array(capacity);
  }

  add(first: number, size: number, contiguous: boolean): void {
    this.firsts[this.count] = first;
    this.sizes[this.count] = size;
    this.contiguous[this.count++] = contiguous ? 1 : 0;
  }
}
