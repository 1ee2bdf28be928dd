// The text beside the map: the running costs, and the event list, of which only the visible rows exist.

const ROW = 44;

class Panels {
  constructor(player) {
    this.player = player;
    this.list = byId("events");
    this.list.addEventListener("scroll", () => player.redraw());
    this.list.addEventListener("click", (event) => {
      const row = event.target.closest(".event");
      if (row) player.select(Number(row.dataset.index));
    });
  }

  showDay() {
    const { day } = this.player;
    this.shown = this.rows = undefined;
    this.figures = new Map([...day.costKinds, "total"].map((kind) => [kind, element("dd")]));
    const entries = [...this.figures].map(([kind, value]) => {
      const entry = element("div");
      value.id = `cost-${kind}`;
      entry.append(element("dt", kind === "total" ? "total so far" : DATA.costWords[kind]), value);
      return entry;
    });
    byId("costs").replaceChildren(...entries);
    byId("event-rows").style.height = `${day.events.length * ROW}px`;
  }

  draw() {
    const { day, index } = this.player;
    if (index !== this.shown) {
      this.shown = index;
      for (const [kind, value] of this.figures) value.textContent = figure(day.running[kind][index]);
      byId("sentence").textContent = day.events[index].text;
      const top = index * ROW;
      this.list.scrollTop = clamp(this.list.scrollTop, top + 2 * ROW - this.list.clientHeight, top - ROW);
    }
    const first = Math.floor(this.list.scrollTop / ROW);
    const count = Math.ceil(this.list.clientHeight / ROW) + 1;
    if (this.rows !== `${first} ${count} ${index}`) {
      this.rows = `${first} ${count} ${index}`;
      byId("event-rows").replaceChildren(...day.events.slice(first, first + count).map((event) => this.row(event)));
    }
  }

  row(event) {
    const row = element("div", "", "event");
    row.classList.toggle("failure", Boolean(event.failure));
    row.classList.toggle("own", event.kind === "action" || event.kind === "note");
    row.classList.toggle("current", event.index === this.player.index);
    row.classList.toggle("future", event.index > this.player.index);
    row.dataset.index = event.index;
    row.style.top = `${event.index * ROW}px`;
    row.append(element("time", timeText(event.time)), element("span", event.text));
    return row;
  }
}
