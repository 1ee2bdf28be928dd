/** The buttons that print route sheets without the rest of the report. */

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

const sheets = [...document.querySelectorAll("details")].filter((one) => one.matches(".sheet"));
document.querySelector(".print-all")?.addEventListener("click", () => printOnly(sheets));
for (const sheet of sheets) sheet.querySelector("button")?.addEventListener("click", () => printOnly([sheet]));
