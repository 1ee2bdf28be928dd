// One day's events and tracks, indexed so that any moment is found at once.

class Day {
  constructor(raw) {
    Object.assign(this, raw);
    this.length = raw.events.at(-1).time || 1;
    this.vehicles = Object.entries(raw.tracks).map(([number, marks]) => ({
      number: Number(number),
      marks: marks.map(([index, time, x, y, load, activity, collected = 0]) => {
        return { index, time, x, y, load, activity, collected };
      }),
    }));
    for (const vehicle of this.vehicles) {
      // The bends of a road share their event with the mark before, and are no stretches of their own.
      const isBend = (mark, k, marks) => mark.index === marks[k - 1]?.index && mark.activity === marks[k + 1]?.activity;
      vehicle.stretches = vehicle.marks.filter((mark, k, marks) => !isBend(mark, k, marks));
    }
    this.failures = [];
    this.outages = [];
    this.firstVisit = new Map();
    this.lastVisit = new Map();
    this.running = {};
    raw.events.forEach((event, index) => {
      event.index = index;
      if (event.kind === "deliver" || event.kind === "collect") this.lastVisit.set(event.node, index);
      if (event.kind === "skip") this.lastVisit.set(event.target, index);
      if (event.failure) this.failures.push(event);
      if (event.kind === "outage" || event.kind === "reopen") this.outages.push(event);
      if (event.kind === "arrive" && !this.firstVisit.has(event.node)) this.firstVisit.set(event.node, index);
    });
    const used = new Set(["failure", ...raw.events.map((event) => event.costKind)]);
    this.costKinds = ["opening", "vehicles", "routing", "failure", "shipping", "penalty", "time"].filter((kind) =>
      used.has(kind),
    );
    for (const kind of [...this.costKinds, "total"]) {
      let sum = 0;
      this.running[kind] = Float64Array.from(raw.events, (event) => {
        if (kind === "total" || event.costKind === kind) sum += event.cost ?? 0;
        return sum;
      });
    }
  }

  /** The last event at or before `time`. */
  indexAt(time) {
    return Math.max(0, countWhile(this.events, (event) => event.time <= time) - 1);
  }

  /** Where a vehicle is just after event `index`, with the clock at `time`, and how many marks it has passed. */
  locate(vehicle, index, time) {
    const passed = countWhile(vehicle.marks, (mark) => mark.index <= index && mark.time <= time);
    const last = vehicle.marks[Math.max(0, passed - 1)];
    const next = vehicle.marks[passed] ?? last;
    const share = next.time > last.time ? clamp((time - last.time) / (next.time - last.time), 0, 1) : 0;
    return {
      passed,
      x: last.x + share * (next.x - last.x),
      y: last.y + share * (next.y - last.y),
      load: last.load,
      collected: last.collected,
      activity: passed === vehicle.marks.length ? "finished" : next.activity,
    };
  }
}
