// What the canvases and panels share. The page joins all scripts inside one function, in the order of its template.

const INK = "#1e293b";
const MUTED = "#5b6b81";
const FAINT = "#cbd5e1";
const DATA = JSON.parse(document.getElementById("replay-data").textContent);
const PALETTE = DATA.palette;
const ERRANDS = {
  detour: { colour: "#b45309", dash: [9, 5], cap: "butt" },
  round_trip: { colour: "#dc2626", dash: [0.1, 7], cap: "round" },
};
const MISHAP = "#7c3aed";
const SECONDS_PER_DAY = 30;
const FORMATS = [0, 1, 2].map(
  (digits) => new Intl.NumberFormat("en", { minimumFractionDigits: digits, maximumFractionDigits: digits }),
);

const byId = (id) => document.getElementById(id);
const clamp = (value, low, high) => Math.min(high, Math.max(low, value));
const isSmall = (value) => Math.abs(value) > 1e-9 && Math.abs(value) < 0.1;
const figure = (value, digits = 2) =>
  digits === 2 && isSmall(value) ? value.toPrecision(2) : FORMATS[digits].format(value);
/** A moment of the day, which pages count from its beginning. */
function timeText(time) {
  const minutes = Math.round(time + DATA.origin);
  const parts = [Math.floor(minutes / 60), minutes % 60].map((part) => String(part).padStart(2, "0"));
  return DATA.clock ? parts.join(":") : figure(time + DATA.origin, 1);
}
const colourOf = (vehicle) => PALETTE[(vehicle - 1) % PALETTE.length];

/** An element with plain text in it. Names never pass through the HTML parser. */
function element(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

/** The canvas's cleared context, in CSS pixels and sharp on any screen. */
function surface(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const ratio = window.devicePixelRatio || 1;
  if (canvas.width !== Math.round(width * ratio) || canvas.height !== Math.round(height * ratio)) {
    canvas.width = Math.round(width * ratio);
    canvas.height = Math.round(height * ratio);
  }
  const pen = canvas.getContext("2d");
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  pen.clearRect(0, 0, width, height);
  pen.font = "11px system-ui, sans-serif";
  pen.textBaseline = "middle";
  return { pen, width, height };
}

function stroke(pen, points, colour, width, errand) {
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  pen.strokeStyle = colour;
  pen.lineWidth = width;
  pen.lineJoin = "round";
  pen.lineCap = errand?.cap ?? "butt";
  pen.setLineDash(errand?.dash ?? []);
  pen.stroke();
  pen.setLineDash([]);
}

/** A diamond for a detour, a triangle for a round trip, and a cross for any other mishap. */
function failureMark(pen, kind, x, y, size) {
  if (!ERRANDS[kind]) {
    for (const side of [-size, size])
      stroke(
        pen,
        [
          [x - side * 0.8, y - size * 0.8],
          [x + side * 0.8, y + size * 0.8],
        ],
        MISHAP,
        size / 2,
      );
    return;
  }
  const corners =
    kind === "detour"
      ? [
          [0, -1],
          [1, 0],
          [0, 1],
          [-1, 0],
        ]
      : [
          [0, -1],
          [1, 0.9],
          [-1, 0.9],
        ];
  pen.beginPath();
  for (const [dx, dy] of corners) pen.lineTo(x + dx * size, y + dy * size);
  pen.closePath();
  pen.fillStyle = ERRANDS[kind].colour;
  pen.strokeStyle = "#fff";
  pen.lineWidth = 1;
  pen.fill();
  pen.stroke();
}

/** How many of the ordered `items` pass `test`, which holds for the first ones only. */
function countWhile(items, test) {
  let low = 0;
  let high = items.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (test(items[middle])) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** A day's story, in which each part is a button that calls `seek` with its event. */
function tell(paragraph, story, seek) {
  const parts = story.map(([text, index]) => {
    if (index === null) return text;
    const link = element("a", text, "cause");
    link.href = "#";
    link.addEventListener("click", (event) => {
      event.preventDefault();
      seek(index);
    });
    return link;
  });
  paragraph.replaceChildren(...parts.flatMap((part) => [part, " "]));
}

/** The level at `time`, of steps that are each [time, level from then on]. */
const levelAt = (steps, time) => steps[Math.max(0, countWhile(steps, ([start]) => start <= time) - 1)]?.[1];
