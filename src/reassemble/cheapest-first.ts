/** A binary heap. Among equal costs, what came first leaves first. */
export class CheapestFirst<Item extends { readonly cost: number }> {
  private readonly nodes: { item: Item; order: number }[] = [];
  private pushed = 0;

  push(item: Item): void {
    let at = this.nodes.push({ item, order: this.pushed++ }) - 1;
    while (at > 0 && this.swapIfBefore(at, (at - 1) >>> 1)) at = (at - 1) >>> 1;
  }

  pop(): Item | undefined {
    const { nodes } = this;
    const last = nodes.pop();
    if (!last || nodes.length === 0) return last?.item;
    const top = nodes[0];
    nodes[0] = last;
    for (let at = 0; ; ) {
      const left = 2 * at + 1;
      const child = left + 1 < nodes.length && this.isBefore(left + 1, left) ? left + 1 : left;
      if (child >= nodes.length || !this.swapIfBefore(child, at)) return top.item;
      at = child;
    }
  }

  private isBefore(a: number, b: number): boolean {
    const { nodes } = this;
    return (nodes[a].item.cost - nodes[b].item.cost || nodes[a].order - nodes[b].order) < 0;
  }

  private swapIfBefore(a: number, b: number): boolean {
    if (!this.isBefore(a, b)) return false;
    [this.nodes[a], this.nodes[b]] = [this.nodes[b], this.nodes[a]];
    return true;
  }
}
