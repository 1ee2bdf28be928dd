// The map: depots, routes, customers and moving vehicles, with zoom and pan.

const stateColour = (vehicle, at) =>
  ERRANDS[at.activity]?.colour ?? (at.activity === "broken_down" ? MISHAP : colourOf(vehicle.number));

const MOST_IN_VIEW = 3000; // places, beyond which the map shows territories

class MapView {
  /** Maps that share a `camera` zoom and pan together. */
  constructor(data, player, canvas, camera = {}) {
    Object.assign(this, { data, player, canvas, camera, pointers: new Map() });
    this.basemap = new Basemap(this);
    this.extent = [0, 1].map((axis) => data.points.reduce((most, point) => Math.max(most, point[axis]), 0));
    this.reset();
    this.canvas.addEventListener("wheel", (event) => this.onWheel(event), { passive: false });
    this.canvas.addEventListener("pointerdown", (event) => this.onDown(event));
    this.canvas.addEventListener("pointermove", (event) => this.onMove(event));
    this.canvas.addEventListener("pointerup", (event) => this.onUp(event));
    this.canvas.addEventListener("pointercancel", (event) => this.pointers.delete(event.pointerId));
  }

  /** Under daily routes, each day has its own. */
  get routes() {
    return this.player.day.routes ?? this.data.routes;
  }

  get capacities() {
    return this.player.day.capacities ?? this.data.capacities;
  }

  /** Whether each route ends at its last customer. */
  get isOpen() {
    return this.player.day.isOpen ?? this.data.isOpen;
  }

  reset() {
    this.camera.zoom = 1;
    this.camera.centre = this.extent.map((side) => side / 2);
  }

  measure() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const fit = Math.min((width - 90) / (this.extent[0] || 0.01), (height - 60) / (this.extent[1] || 0.01));
    this.scale = Math.max(1, fit) * this.camera.zoom;
    this.middle = [width / 2, height / 2];
  }

  toScreen(x, y) {
    return [
      this.middle[0] + (x - this.camera.centre[0]) * this.scale,
      this.middle[1] - (y - this.camera.centre[1]) * this.scale,
    ];
  }

  pan(dx, dy) {
    this.camera.centre = [this.camera.centre[0] - dx / this.scale, this.camera.centre[1] + dy / this.scale];
    this.player.redraw();
  }

  /** Zoom while the point at `x`, `y` on the screen stays put. */
  zoomBy(factor, x = this.middle[0], y = this.middle[1]) {
    this.pan(this.middle[0] - x, this.middle[1] - y);
    this.camera.zoom = clamp(this.camera.zoom * factor, 0.5, 500);
    this.measure();
    this.pan(x - this.middle[0], y - this.middle[1]);
  }

  onWheel(event) {
    if (!this.player.hasFocus() && !event.ctrlKey) return; // within a report, the wheel scrolls the page
    event.preventDefault();
    this.zoomBy(Math.exp(-clamp(event.deltaY, -200, 200) / 400), event.offsetX, event.offsetY);
  }

  onDown(event) {
    this.canvas.setPointerCapture(event.pointerId);
    this.pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
    this.dragged = this.pointers.size > 1 ? Infinity : 0;
  }

  onMove(event) {
    const before = this.pointers.get(event.pointerId);
    const now = [event.offsetX, event.offsetY];
    if (!before) return;
    this.pointers.set(event.pointerId, now);
    const other = [...this.pointers.values()].find((point) => point !== now);
    const gap = (from, to) => Math.hypot(from[0] - to[0], from[1] - to[1]);
    this.dragged += gap(now, before);
    if (other) this.zoomBy((gap(now, other) || 1) / (gap(before, other) || 1), ...other);
    else this.pan(now[0] - before[0], now[1] - before[1]);
  }

  /** A click on a customer seeks to the arrival there. */
  onUp(event) {
    this.pointers.delete(event.pointerId);
    if (this.dragged > 5) return;
    let best = { gap: 18 };
    for (const [node, index] of this.player.day.firstVisit) {
      const [x, y] = this.toScreen(...this.data.points[node]);
      const gap = Math.hypot(x - event.offsetX, y - event.offsetY);
      if (gap < best.gap) best = { gap, index };
    }
    if (best.index !== undefined) this.player.select(best.index);
  }

  draw() {
    const { day, index, time } = this.player;
    const { pen, width, height } = surface(this.canvas);
    this.measure();
    this.basemap.draw(pen, width, height);
    const places = this.data.points.map((point) => this.toScreen(...point));
    const inView = places.map(([x, y]) => x > -20 && y > -20 && x < width + 20 && y < height + 20);
    const room = this.scale / Math.sqrt(this.data.customers); // about the distance between customers, in pixels
    const size = clamp(room / 40, 0.45, 1);
    const crowded = inView.reduce((count, seen) => count + seen, 0) > MOST_IN_VIEW;
    this.canvas.dataset.shows = crowded ? "territories" : "routes";
    if (crowded) {
      this.drawTerritories(pen, places, inView);
      this.drawDepots(pen, places, 0.45, true);
      const labels = new Labels(pen, width, height);
      this.basemap.drawScale(pen, labels, height);
      labels.place("Zoom in for routes and vehicles", width / 2, 4, 4, INK, true);
      return;
    }
    const shown = this.routes.map((route) => route.some((node, k) => k && inView[node]));
    const fleet = day.vehicles
      .filter((vehicle) => this.data.customers <= MOST_IN_VIEW || shown[vehicle.number - 1])
      .map((vehicle) => ({ vehicle, at: day.locate(vehicle, index, time) }));
    this.routes.forEach((route, k) => {
      if (this.data.customers > MOST_IN_VIEW && !shown[k]) return;
      const colour = day.tracks[k + 1] ? (DATA.tiles ? "#94a3b8" : FAINT) : `${colourOf(k + 1)}70`;
      stroke(pen, this.course(route, places, this.isOpen[k]), colour, day.tracks[k + 1] ? size : 2 * size);
    });
    for (const { vehicle, at } of fleet) this.drawTrail(pen, vehicle, at, size);
    this.drawAction(pen, places, day.events[index], fleet);
    this.drawCustomers(pen, places, inView, size);
    for (const event of day.failures) {
      if (event.index <= index && places[event.node]) failureMark(pen, event.kind, ...places[event.node], 4 + 4 * size);
    }
    this.drawDepots(pen, places, size);
    const current = day.events[index].vehicle;
    for (const { vehicle, at } of fleet) {
      if (vehicle.number !== current && at.activity !== "finished") this.drawVehicle(pen, vehicle, at, size, false);
    }
    const active = fleet.find(({ vehicle }) => vehicle.number === current);
    if (active) this.drawVehicle(pen, active.vehicle, active.at, this.player.playing ? size : 1, !this.player.playing);
    const labels = new Labels(pen, width, height);
    this.basemap.drawScale(pen, labels, height);
    if (size > 0.45) this.label(labels, places, inView, fleet, size, room > 55);
    this.basemap.label(labels);
  }

  /** While a dispatcher's action is the current event, a dotted line shows where it sends the vehicle. */
  drawAction(pen, places, event, fleet) {
    const sent = fleet.find(({ vehicle }) => vehicle.number === event.sent);
    if (!sent) return;
    const way = [this.toScreen(sent.at.x, sent.at.y), ...event.sentTo.map((node) => places[node])];
    stroke(pen, way, colourOf(event.sent), 3, { dash: [3, 4] });
  }

  /** A route on the screen, along the roads where they are known. */
  course(route, places, isOpen) {
    const nodes = isOpen ? route : [...route, route[0]];
    return nodes.flatMap((node, k) => {
      const line = this.data.lines[`${node} ${nodes[k + 1]}`] ?? [];
      return [places[node], ...line.map((point) => this.toScreen(...point))];
    });
  }

  /** The most important labels choose their places first. */
  label(labels, places, inView, fleet, size, withCustomers) {
    const { day, time } = this.player;
    const { customers, names, sizes } = this.data;
    const moving = fleet.filter(({ at }) => at.activity !== "finished");
    for (const { at } of moving) labels.block(...this.toScreen(at.x, at.y), 14 * size);
    places.forEach((place, node) => {
      if (inView[node] && (node >= customers || withCustomers))
        labels.block(...place, (node < customers ? 4 : 9) * size);
    });
    const depot = (node, isOpen) => {
      const own = day.depots.find((levels) => levels.node === node);
      const [stock, queue] = own ? [levelAt(own.stock, time), levelAt(own.queue, time)] : [];
      const facts = [
        this.isShut(node) && "closed",
        stock !== undefined && `stock ${figure(stock, 0)}`,
        queue && `${queue} waiting`,
      ];
      const text = [names[node].slice(0, 24), ...(size > 0.7 ? facts : facts.slice(0, 1))].filter(Boolean).join(" · ");
      labels.place(text, ...places[node], 9 * size, isOpen ? INK : MUTED, isOpen);
    };
    for (const [k, own] of sizes.entries()) if (own) depot(customers + k, true);
    if (size < 0.7) return;
    for (const { vehicle, at } of moving) {
      const errand = {
        detour: " · detour",
        round_trip: " · round trip",
        broken_down: " · broken down",
        on_break: " · on a break",
      }[at.activity];
      const digits = this.capacities[vehicle.number - 1] < 50 ? 1 : 0;
      const aboard = [
        (at.load || !at.collected) && figure(at.load, digits),
        at.collected && `${figure(at.collected, digits)} collected`,
      ];
      const text = aboard.filter(Boolean).join(" + ") + (errand ?? "");
      if (at.load || at.collected || errand)
        labels.place(text, ...this.toScreen(at.x, at.y), 14 * size, stateColour(vehicle, at), true);
    }
    for (const [k, own] of sizes.entries()) if (!own) depot(customers + k, false);
    for (let node = 0; withCustomers && node < customers; node++)
      if (inView[node]) labels.place(names[node].slice(0, 16), ...places[node], 4 * size, MUTED, false);
  }

  isShut(node) {
    const { day, index } = this.player;
    return day.outages.findLast((event) => event.node === node && event.index <= index)?.kind === "outage";
  }

  drawTrail(pen, vehicle, at, size) {
    const marks = [...vehicle.marks.slice(0, at.passed), at];
    let run = [this.toScreen(marks[0].x, marks[0].y)];
    for (let k = 1; k < marks.length; k++) {
      const errand = ERRANDS[marks[k].activity];
      run.push(this.toScreen(marks[k].x, marks[k].y));
      if (k === marks.length - 1 || ERRANDS[marks[k + 1].activity] !== errand) {
        stroke(pen, run, errand?.colour ?? colourOf(vehicle.number), errand ? 2 + 1.5 * size : 2 * size, errand);
        run = [run.at(-1)];
      }
    }
  }

  drawCustomers(pen, places, inView, size) {
    const { day, index } = this.player;
    const radius = 4 * size;
    for (const visited of [false, true]) {
      pen.beginPath();
      for (let node = 0; node < this.data.customers; node++) {
        if (!inView[node] || day.firstVisit.get(node) <= index !== visited) continue;
        pen.moveTo(places[node][0] + radius, places[node][1]);
        pen.arc(...places[node], radius, 0, 2 * Math.PI);
      }
      pen.fillStyle = visited ? INK : "#fff";
      pen.strokeStyle = visited ? INK : MUTED;
      pen.lineWidth = size;
      pen.fill();
      pen.stroke();
    }
  }

  /** Customers in the colour of their depot or, where there is only one, of their route. */
  drawTerritories(pen, places, inView) {
    const [routes, { customers }] = [this.routes, this.data];
    const depots = new Map([...new Set(routes.map((route) => route[0]))].map((depot, k) => [depot, k + 1]));
    const side = clamp(this.scale / Math.sqrt(customers), 2, 5);
    routes.forEach((route, k) => {
      pen.fillStyle = colourOf(depots.size > 1 ? depots.get(route[0]) : k + 1);
      for (const node of route)
        if (node < customers && inView[node])
          pen.fillRect(places[node][0] - side / 2, places[node][1] - side / 2, side, side);
    });
  }

  drawDepots(pen, places, size, small = false) {
    this.data.sizes.forEach((capacity, depot) => {
      const node = this.data.customers + depot;
      const [x, y] = places[node];
      if (small && !capacity) return;
      const half = small ? 3.5 : (capacity ? 9 : 6) * Math.max(0.6, size);
      pen.fillStyle = capacity ? INK : "#fff";
      pen.strokeStyle = capacity ? "#fff" : "#94a3b8";
      pen.lineWidth = 1.5;
      pen.fillRect(x - half, y - half, 2 * half, 2 * half);
      pen.strokeRect(x - half, y - half, 2 * half, 2 * half);
      if (this.isShut(node)) failureMark(pen, "outage", x, y, half + 6);
    });
  }

  /** A disc with the vehicle's number, in a ring that shows how full it is. Pickups are dark. */
  drawVehicle(pen, vehicle, at, size, selected) {
    const [x, y] = this.toScreen(at.x, at.y);
    const colour = stateColour(vehicle, at);
    const disc = (radius, fill, share = 1) => {
      pen.beginPath();
      pen.moveTo(x, y);
      pen.arc(x, y, radius * size, -Math.PI / 2, (2 * share - 0.5) * Math.PI);
      pen.fillStyle = fill;
      pen.fill();
    };
    if (selected) disc(21, "#2563a833");
    disc(14, "#e2e8f0");
    const capacity = this.capacities[vehicle.number - 1];
    if (at.collected) disc(14, INK, clamp((at.load + at.collected) / capacity, 0, 1));
    disc(14, colour, clamp(at.load / capacity, 0, 1));
    disc(10.5, "#fff");
    disc(9, colourOf(vehicle.number));
    if (size < 0.7) return;
    Object.assign(pen, { font: "600 11px system-ui, sans-serif", textAlign: "center", fillStyle: "#fff" });
    pen.fillText(vehicle.number, x, y + 0.5);
  }
}
