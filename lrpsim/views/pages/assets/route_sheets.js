/** The buttons that print route sheets without the rest of the report, and the labels of their cells. */

/** @param {HTMLDetailsElement[]} sheets */
function printOnly(sheets) {
  const closed = sheets.filter((sheet) => !sheet.open);
  /** @param {boolean} isPrinting */
  const mark = (isPrinting) => {
    document.body.classList.toggle("only-sheets", isPrinting);
    for (const sheet of sheets) sheet.classList.toggle("chosen", isPrinting);
    for (const sheet of closed) sheet.open = isPrinting;
  };
  mark(true);
  addEventListener("afterprint", () => mark(false), { once: true });
  print();
}

/**
 * Give each cell the name of its column. A phone shows it beside the value, since the table is too wide there.
 * @param {HTMLDetailsElement} sheet
 */
function labelCells(sheet) {
  const names = [...sheet.querySelectorAll("th")].map((head) => head.textContent ?? "");
  for (const cell of sheet.querySelectorAll("td")) cell.dataset.column = names[cell.cellIndex];
}

const sheets = [...document.querySelectorAll("details")].filter((one) => one.matches(".sheet"));
sheets.forEach(labelCells);
document.querySelector(".print-all")?.addEventListener("click", () => printOnly(sheets));
for (const sheet of sheets) sheet.querySelector("button")?.addEventListener("click", () => printOnly([sheet]));
