// The views along the time axis: a lane per depot and vehicle, the scrubber's marks, and the running cost.

const LANE = 17;
const LANE_LABEL = 74;
const THUMB = 8;

class TimeViews {
  constructor(player) {
    this.player = player;
    this.lanes = byId("lanes");
    this.lanes.addEventListener("scroll", () => player.redraw());
    this.seekOnClick("timeline", LANE_LABEL, THUMB, (event) => {
      const vehicle = this.rows[Math.floor((event.offsetY + this.lanes.scrollTop) / LANE)];
      return player.day.failures.filter((failure) => failure.vehicle === vehicle?.number);
    });
    this.seekOnClick("marks", THUMB, THUMB, () => player.day.failures);
    this.seekOnClick("cost-chart", 0, 0, () => []);
  }

  /** A click seeks to that time, or to a marked failure within a few pixels of it. */
  seekOnClick(id, left, right, marked) {
    byId(id).addEventListener("click", (event) => {
      const perPixel = this.player.day.length / (byId(id).clientWidth - left - right);
      const time = (event.offsetX - left) * perPixel;
      const [nearest] = marked(event).toSorted((a, b) => Math.abs(a.time - time) - Math.abs(b.time - time));
      if (nearest && Math.abs(nearest.time - time) < 6 * perPixel) this.player.select(nearest.index);
      else this.player.seek(time);
    });
  }

  /** Only the visible lanes are drawn. An empty block gives the rest their room to scroll. */
  showDay() {
    const { depots, vehicles } = this.player.day;
    this.rows = depots.length > 4 ? [...vehicles, ...depots] : [...depots, ...vehicles];
    const all = this.rows.length * LANE;
    const visible = Math.min(all, 10 * LANE);
    byId("timeline").style.height = `${visible}px`;
    byId("lanes-room").style.height = `${all - visible}px`;
  }

  reveal(vehicle) {
    const top = this.rows.findIndex(({ number }) => number && number === vehicle) * LANE;
    if (top >= 0) this.lanes.scrollTop = clamp(this.lanes.scrollTop, top + LANE - this.lanes.clientHeight, top);
  }

  draw() {
    this.drawLanes();
    this.drawCosts();
    const { pen, width } = surface(byId("marks"));
    const { failures, length } = this.player.day;
    for (const event of failures)
      failureMark(pen, event.kind, THUMB + (event.time / length) * (width - 2 * THUMB), 7, 6);
  }

  drawLanes() {
    const { day, time, index } = this.player;
    const { pen, width, height } = surface(byId("timeline"));
    const toX = (moment) => LANE_LABEL + (moment / day.length) * (width - LANE_LABEL - THUMB);
    const first = Math.floor(this.lanes.scrollTop / LANE);
    this.rows.slice(first, first + Math.ceil(height / LANE) + 1).forEach((vehicle, row) => {
      const y = (first + row + 0.5) * LANE - this.lanes.scrollTop;
      if (!vehicle.marks) {
        this.drawDepot(pen, vehicle, y, toX);
        return;
      }
      this.drawWindows(pen, vehicle, y, toX);
      pen.font = `${day.events[index].vehicle === vehicle.number ? 700 : 400} 11px system-ui, sans-serif`;
      pen.fillStyle = INK;
      pen.fillText(`Vehicle ${vehicle.number}`, 0, y, LANE_LABEL - 4);
      vehicle.stretches.forEach((mark, k) => {
        const [from, to] = [toX(vehicle.stretches[k - 1]?.time ?? mark.time), toX(mark.time)];
        if (to === from) return;
        const errand = ERRANDS[mark.activity];
        const standing = {
          serving: [INK, 8],
          loading: [MUTED, 8],
          waiting: [FAINT, 3],
          on_break: [FAINT, 12],
          broken_down: [MISHAP, 12],
        };
        const [colour, thickness] = standing[mark.activity] ?? [
          errand?.colour ?? colourOf(vehicle.number),
          errand ? 4 : 8,
        ];
        stroke(
          pen,
          [
            [from, y],
            [Math.max(from + 0.5, to - 1), y],
          ],
          colour,
          thickness,
          errand,
        );
      });
      for (const event of day.failures) {
        if (event.vehicle === vehicle.number) failureMark(pen, event.kind, toX(event.time), y, 6.5);
      }
    });
    pen.fillStyle = "#ffffff80";
    pen.fillRect(toX(time), 0, width, height);
    stroke(
      pen,
      [
        [toX(time), 0],
        [toX(time), height],
      ],
      INK,
      1.5,
    );
  }

  /** Stock as an area, the queue as bars on top of it, and outages as bands. */
  drawDepot(pen, depot, y, toX) {
    const { day, data } = this.player;
    const steps = (levels, colour, most) => {
      pen.fillStyle = colour;
      levels.forEach(([from, level], k) => {
        const tall = (level / most) * (LANE - 3);
        pen.fillRect(toX(from), y + LANE / 2 - 1 - tall, toX(levels[k + 1]?.[0] ?? day.length) - toX(from), tall);
      });
    };
    const highest = (levels) => Math.max(1e-9, ...levels.map(([, level]) => level));
    Object.assign(pen, { font: "400 11px system-ui, sans-serif", fillStyle: INK });
    pen.fillText(`■ ${data.names[depot.node].slice(0, 12)}`, 0, y, LANE_LABEL - 4);
    steps([[0, 1]], "#f1f5f9", 1);
    steps(depot.stock, "#a7d3b8", highest(depot.stock));
    steps(depot.queue, "#e0a030d0", Math.max(3, highest(depot.queue)));
    pen.fillStyle = `${MISHAP}90`;
    for (const [from, to] of depot.outages)
      pen.fillRect(toX(from), y - LANE / 2 + 2, Math.max(2, toX(to) - toX(from)), LANE - 3);
  }

  /** A tick under each deadline, and a band behind each window of the customer that is next or being served. */
  drawWindows(pen, vehicle, y, toX) {
    const { day, data, index } = this.player;
    const planned = (day.routes ?? data.routes)[vehicle.number - 1]?.slice(1);
    const stops = (day.visits ? day.visits[vehicle.number] : planned) ?? [];
    const next = stops.find((node) => node < data.customers && !(day.lastVisit.get(node) < index));
    for (const node of stops.filter((stop) => data.windows[stop])) {
      const onScreen = (moment) => toX(Math.min(moment, day.length));
      pen.fillStyle = "#fde68a";
      for (const [opens, closes] of node === next ? data.windows[node] : []) {
        const [from, to] = [opens ?? 0, closes ?? day.length].map(onScreen);
        pen.fillRect(from, y - LANE / 2 + 1, to - from, LANE - 2);
      }
      const deadline = data.windows[node].at(-1)[1];
      pen.fillStyle = INK;
      if (deadline !== null && deadline <= day.length) pen.fillRect(onScreen(deadline) - 0.75, y + 4, 1.5, 4);
    }
  }

  drawCosts() {
    const { day, time, index } = this.player;
    const { pen, width, height } = surface(byId("cost-chart"));
    const toY = (cost) => height - 2 - (cost / (day.total || 1)) * (height - 4);
    const curve = [];
    for (let x = 0; x <= width; x += 2) curve.push([x, toY(day.running.total[day.indexAt((x / width) * day.length)])]);
    const now = (time / day.length) * width;
    stroke(pen, curve, FAINT, 1.5);
    stroke(pen, [...curve.filter(([x]) => x < now), [now, toY(day.running.total[index])]], PALETTE[0], 2);
    stroke(
      pen,
      [
        [now, 0],
        [now, height],
      ],
      INK,
      1,
    );
  }
}
