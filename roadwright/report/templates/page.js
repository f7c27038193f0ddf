"use strict";

function onPress(target, action) {
  target.tabIndex = 0;
  target.addEventListener("click", action);
  target.addEventListener("keydown", (event) => event.key === "Enter" && action());
}

const byText = new Intl.Collator("en", { numeric: true }).compare;
const byNumber = (a, b) => a.replaceAll(",", "") - b.replaceAll(",", "");

for (const heading of document.querySelectorAll("th")) {
  onPress(heading, () => {
    const isText = heading.classList.contains("text");
    const ascending = heading.ariaSort ? heading.ariaSort === "descending" : isText;
    for (const other of heading.parentNode.cells) other.ariaSort = null;
    heading.ariaSort = ascending ? "ascending" : "descending";
    const body = heading.closest("table").tBodies[0];
    const cells = [...body.rows].map((row) => [row.cells[heading.cellIndex].textContent, row]);
    cells.sort(([a], [b]) => (isText ? byText : byNumber)(a, b) * (ascending ? 1 : -1));
    body.replaceChildren();
    for (const [, row] of cells) body.append(row);
  });
}
