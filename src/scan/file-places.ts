/** Where a file's fields are in its row. The loops in WebAssembly write and read rows too. */
export const ROW = { rowBytes: 16, rowSize: 0, rowFirst: 8, rowContiguous: 12 } as const;

/** Where some files are, a row for each and no object. */
export class FilePlaces {
  readonly count: number;
  private readonly view: DataView;

  constructor(readonly rows: Uint8Array) {
    this.count = rows.length / ROW.rowBytes;
    this.view = new DataView(rows.buffer, rows.byteOffset, rows.length);
  }

  static of(files: readonly FilePlace[]): FilePlaces {
    const places = new FilePlaces(new Uint8Array(files.length * ROW.rowBytes));
    const { view } = places;
    for (let index = 0; index < files.length; index++) {
      const { first, size, contiguous } = files[index];
      const row = index * ROW.rowBytes;
      view.setFloat64(row + ROW.rowSize, size, true);
      view.setUint32(row + ROW.rowFirst, first, true);
      view.setUint8(row + ROW.rowContiguous, Number(contiguous));
    }
    return places;
  }

  at(index: number): FilePlace {
    const { view } = this;
    const row = index * ROW.rowBytes;
    return {
      first: view.getUint32(row + ROW.rowFirst, true),
      size: view.getFloat64(row + ROW.rowSize, true),
      contiguous: view.getUint8(row + ROW.rowContiguous) === 1,
    };
  }
}

export interface FilePlace {
  readonly first: number;
  readonly size: number;
  /** The clusters follow one another and have no chain in the FAT. */
  readonly contiguous: boolean;
}
