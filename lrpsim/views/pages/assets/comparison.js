// The page of two designs or policies: a button for each day that both can play.

const duel = new Duel("", DATA.sides);
const dayButtons = [...byId("days").children];

function showBoth(number) {
  duel.show(DATA.sides.map((side) => new Day(side.days[number])));
  for (const [other, button] of dayButtons.entries()) button.setAttribute("aria-pressed", other === number);
  byId("day-label").textContent = DATA.labels[number];
}

for (const [number, button] of dayButtons.entries()) button.addEventListener("click", () => showBoth(number));
showBoth(0);
