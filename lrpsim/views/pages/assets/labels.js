// Text on a map, each piece where it covers nothing that came before it, or else not at all.

const LINE = 13;

class Labels {
  constructor(pen, width, height) {
    Object.assign(this, { pen, width, height, taken: [] });
  }

  block(x, y, halfWidth, halfHeight = halfWidth) {
    if (this.isVisible(x, y)) this.taken.push([x, y, halfWidth, halfHeight]);
  }

  isVisible(x, y) {
    return x > -20 && x < this.width + 20 && y > -20 && y < this.height + 20;
  }

  /** Beside the point, at least `gap` away from it. An important label may stand further off. */
  place(text, x, y, gap, colour, important) {
    if (!this.isVisible(x, y)) return;
    const { pen } = this;
    pen.font = `${important ? 600 : 400} 11px system-ui, sans-serif`;
    const half = pen.measureText(text).width / 2 + 1;
    for (const reach of important ? [gap + 1, gap + 8, gap + 21] : [gap + 1]) {
      const [across, up] = [reach + half, reach + LINE / 2];
      const offsets = [
        [0, -up],
        [0, up],
        [across, 0],
        [-across, 0],
        [across, -up],
        [-across, -up],
        [across, up],
        [-across, up],
      ];
      const free = offsets.map(([dx, dy]) => [x + dx, y + dy]).find((spot) => this.isFree(...spot, half));
      if (!free) continue;
      this.block(...free, half, LINE / 2);
      Object.assign(pen, { textAlign: "center", strokeStyle: "#fff", lineWidth: 3, fillStyle: colour });
      pen.strokeText(text, ...free);
      pen.fillText(text, ...free);
      return;
    }
  }

  isFree(x, y, half) {
    if (x < half || x > this.width - half || y < LINE / 2 || y > this.height - LINE / 2) return false;
    return this.taken.every(
      ([u, v, wide, high]) => Math.abs(u - x) >= wide + half || Math.abs(v - y) >= high + LINE / 2,
    );
  }
}
