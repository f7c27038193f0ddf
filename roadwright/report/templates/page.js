"use strict";

// All maps share one view, so that the same place can be compared across them.
const maps = [...document.querySelectorAll(".map")];
const whole = maps[0]?.getAttribute("viewBox").split(" ").map(Number);
let view = whole;

function show(next) {
  view = next;
  for (const map of maps) {
    map.setAttribute("viewBox", view.join(" "));
    map.style.setProperty("--k", view[2] / whole[2]);
  }
}

for (const map of maps) {
  map.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(map.getScreenCTM().inverse());
    const [x, y, width, height] = view;
    const wanted = Math.exp(Math.max(-0.4, Math.min(0.4, event.deltaY / 100)));
    const zoom = Math.max(whole[2] / 200 / width, Math.min(whole[2] / width, wanted));
    show([at.x - (at.x - x) * zoom, at.y - (at.y - y) * zoom, width * zoom, height * zoom]);
  }, { passive: false });
  map.addEventListener("mousemove", (event) => {
    if (event.buttons !== 1) return;
    const pixels = map.getScreenCTM().a;
    show([view[0] - event.movementX / pixels, view[1] - event.movementY / pixels, view[2], view[3]]);
  });
  map.addEventListener("dblclick", () => show(whole));
}

const byText = new Intl.Collator("en", { numeric: true }).compare;
const byNumber = (a, b) => a.replaceAll(",", "") - b.replaceAll(",", "");

for (const heading of document.querySelectorAll("th")) {
  heading.addEventListener("click", () => {
    const isText = heading.classList.contains("text");
    const ascending = heading.ariaSort ? heading.ariaSort === "descending" : isText;
    for (const other of heading.parentNode.cells) other.ariaSort = null;
    heading.ariaSort = ascending ? "ascending" : "descending";
    const body = heading.closest("table").tBodies[0];
    const rows = [...body.rows].map((row) => [row.cells[heading.cellIndex].textContent, row]);
    rows.sort(([a], [b]) => (isText ? byText : byNumber)(a, b) * (ascending ? 1 : -1));
    body.replaceChildren();
    for (const [, row] of rows) body.append(row);
  });
}
