// Two days, or two designs or policies on the same day, under one clock and one camera.

/** What a map needs of a player, for one of the two. */
class Side {
  constructor(duel, data, root) {
    Object.assign(this, { duel, root });
    this.map = new MapView({ ...DATA, ...data }, this, root.querySelector(".map"), duel.camera);
  }

  get playing() {
    return this.duel.playing;
  }

  hasFocus() {
    return this.duel.hasFocus();
  }

  redraw() {
    this.duel.redraw();
  }

  show(day) {
    this.day = day;
    tell(this.root.querySelector(".story"), this.day.story, (index) => this.select(index));
  }

  select(index) {
    this.duel.setPlaying(false);
    this.duel.seek(this.day.events[index].time);
    this.index = index;
  }

  seek(time) {
    this.time = Math.min(time, this.day.length);
    this.index = this.day.indexAt(time);
  }

  costAt(time) {
    return this.day.running.total[this.day.indexAt(time)];
  }

  draw() {
    this.map.draw();
    this.root.querySelector("output").textContent = figure(this.day.running.total[this.index]);
    this.root.querySelector(".latest").textContent = this.day.events[this.index].text;
  }
}

class Duel {
  /** Its elements' ids begin with `prefix`. `sides` have what each map has of its own. */
  constructor(prefix, sides) {
    const part = (id) => byId(prefix + id);
    Object.assign(this, { part, camera: {} });
    this.sides = [...part("duel").querySelectorAll(".contender")].map((root, k) => new Side(this, sides[k], root));
    part("play").addEventListener("click", () => this.setPlaying(!this.playing));
    part("failure").addEventListener("click", () => this.nextFailure());
    part("scrubber").addEventListener("input", (event) => this.seek(Number(event.target.value)));
    part("race").addEventListener("click", (event) =>
      this.seek((event.offsetX / event.target.clientWidth) * this.length),
    );
    const { map } = this.sides[0];
    const views = {
      "zoom-in": () => map.zoomBy(1.5),
      "zoom-out": () => map.zoomBy(1 / 1.5),
      "zoom-fit": () => map.reset(),
    };
    for (const [id, action] of Object.entries(views))
      part(id).addEventListener("click", () => {
        action();
        this.redraw();
      });
    new ResizeObserver(() => this.redraw()).observe(part("duel"));
  }

  hasFocus() {
    return this.part("duel").contains(document.activeElement);
  }

  show(days) {
    for (const [k, side] of this.sides.entries()) side.show(days[k]);
    this.length = Math.max(...this.sides.map((side) => side.day.length));
    this.failures = this.sides
      .flatMap((side) => side.day.failures.map((event) => ({ side, event })))
      .sort((a, b) => a.event.time - b.event.time);
    this.part("scrubber").max = this.length;
    this.part("failure").disabled = this.failures.length === 0;
    this.seek(0);
    this.setPlaying(false);
  }

  seek(time) {
    this.time = clamp(time, 0, this.length);
    for (const side of this.sides) side.seek(this.time);
    this.redraw();
  }

  nextFailure() {
    const { side, event } = this.failures.find((failure) => failure.event.time > this.time) ?? this.failures[0];
    side.select(event.index);
  }

  setPlaying(playing) {
    if (playing && this.time >= this.length) this.seek(0);
    Object.assign(this, { playing, lastFrame: undefined });
    this.part("play").textContent = playing ? "Pause" : "Play";
    this.redraw();
  }

  redraw() {
    this.frame ??= requestAnimationFrame((now) => this.draw(now));
  }

  draw(now) {
    this.frame = undefined;
    if (this.part("duel").hidden) return;
    if (this.playing) {
      const seconds = Math.min(0.25, (now - (this.lastFrame ?? now)) / 1000);
      this.lastFrame = now;
      this.seek(this.time + (seconds * this.part("speed").value * this.length) / SECONDS_PER_DAY);
      if (this.time >= this.length) this.setPlaying(false);
    }
    for (const side of this.sides) side.draw();
    this.drawRace();
    this.part("scrubber").value = this.time;
    this.part("clock").textContent = `${timeText(this.time)} / ${timeText(this.length)}`;
  }

  /** Both running costs, faint where they are still to come. */
  drawRace() {
    const { pen, width, height } = surface(this.part("race"));
    const [most, now] = [Math.max(...this.sides.map((side) => side.day.total)) || 1, (this.time / this.length) * width];
    for (const side of this.sides) {
      const curve = [];
      for (let x = 0; x < width + 2; x += 2)
        curve.push([x, height - 2 - (side.costAt((x / width) * this.length) / most) * (height - 4)]);
      const colour = side.root.dataset.colour;
      stroke(pen, curve, `${colour}50`, 1.5);
      stroke(
        pen,
        curve.filter(([x]) => x <= now),
        colour,
        2.5,
      );
    }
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
