/** A small number for each block of a picture. */
export class Grid {
  private readonly cells: Uint8Array;

  constructor(
    private readonly columns: number,
    rows: number,
  ) {
    this.cells = new Uint8Array(columns * rows);
  }

  /** To the left and above. Undefined past the picture's edge. */
  around(x: number, y: number): [left: number | undefined, above: number | undefined] {
    const at = y * this.columns + x;
    return [
      x > 0 ? this.cells[at - 1] : undefined,
      y > 0 ? this.cells[at - this.columns] : undefined,
    ];
  }

  fill(value: number, x: number, y: number, width = 1, height = width): void {
    for (let row = y; row < y + height; row++) {
      const at = row * this.columns + x;
      for (let column = 0; column < width; column++) this.cells[at + column] = value;
    }
  }
}
