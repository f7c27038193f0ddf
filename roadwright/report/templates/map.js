// One canvas draws any layer. A point of the data lies on the screen at point × view.zoom + view.
const data = JSON.parse(document.getElementById("map-data").textContent);
const canvas = document.getElementById("map");
const pen = canvas.getContext("2d");
const details = document.getElementById("details");
const isChecked = (id) => document.getElementById(id)?.checked;
const connectors = new Set(data.connectors);
const links = data.shapes.map((_, k) => k);
const boxes = data.shapes.map(boxOf);
const view = { x: 0, y: 0, zoom: 1, whole: 1, layer: data.layers[0], chosen: [], due: false };

function boxOf(points) {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  points.forEach((value, k) => {
    box[k % 2] = Math.min(box[k % 2], value);
    box[2 + (k % 2)] = Math.max(box[2 + (k % 2)], value);
  });
  return box;
}

function fit(some, margin) {
  const [left, top, right, bottom] = boxOf(some.flatMap((k) => boxes[k]));
  const { clientWidth: width, clientHeight: height } = canvas;
  const zoom = margin * Math.min(width / (right - left), height / (bottom - top));
  view.zoom = some === links ? (view.whole = zoom) : Math.max(view.whole, Math.min(zoom, 60 * view.whole));
  view.x = (width - (left + right) * view.zoom) / 2;
  view.y = (height - (top + bottom) * view.zoom) / 2;
  redraw();
}

function zoomAt(x, y, wanted) {
  const zoom = Math.max(view.whole / 2, Math.min(2000 * view.whole, view.zoom * wanted));
  view.x = x - ((x - view.x) * zoom) / view.zoom;
  view.y = y - ((y - view.y) * zoom) / view.zoom;
  view.zoom = zoom;
  redraw();
}

function redraw() {
  if (!view.due) requestAnimationFrame(paint);
  view.due = true;
}

function visible() {
  const { x, y, zoom, layer } = view;
  const [right, bottom] = [canvas.clientWidth + 20, canvas.clientHeight + 20];
  const hidden = isChecked("connectors") ? new Set() : connectors;
  return links.filter((k) => {
    const box = boxes[k];
    const isInside = box[2] * zoom + x > -20 && box[0] * zoom + x < right;
    return layer.band[k] >= 0 && !hidden.has(k) && isInside && box[3] * zoom + y > -20 && box[1] * zoom + y < bottom;
  });
}

// On the screen, and moved to the driver's right.
function course(link, offset) {
  const shape = data.shapes[link];
  const points = [];
  for (let k = 0; k < shape.length; k += 2) {
    const [a, b] = [Math.max(k - 2, 0), Math.min(k + 2, shape.length - 2)];
    const [dx, dy] = [shape[b] - shape[a], shape[b + 1] - shape[a + 1]];
    const shift = offset / (Math.sqrt(dx * dx + dy * dy) || 1);
    points.push([shape[k] * view.zoom + view.x - dy * shift, shape[k + 1] * view.zoom + view.y + dx * shift]);
  }
  return points;
}

function widthOf(link) {
  const widest = Math.min(16, data.widest * Math.sqrt((view.zoom / view.whole) * Math.min(1, canvas.clientWidth / 800)));
  return Math.round(2 * Math.max(0.5 + widest / 16, (widest * view.layer.width[link]) / 100)) / 2;
}

const offsetOf = (link) => widthOf(link) / 2 + 0.4 + (data.parallel[link] ?? 0) * 14;

function stroke(some, colour, width) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width, lineJoin: "round", lineCap: width > 2.5 ? "round" : "butt" });
  pen.beginPath();
  for (const link of some) course(link, offsetOf(link)).forEach(([x, y], k) => (k ? pen.lineTo(x, y) : pen.moveTo(x, y)));
  pen.stroke();
}

function paint() {
  view.due = false;
  const [ratio, layer, shown] = [window.devicePixelRatio, view.layer, visible()];
  [canvas.width, canvas.height] = [canvas.clientWidth * ratio, canvas.clientHeight * ratio];
  pen.scale(ratio, ratio);
  if (isChecked("background")) paintTiles();
  for (const link of view.chosen) stroke([link], "#00d0a0", widthOf(link) + 9);
  const groups = new Map();
  for (const link of shown) {
    const key = (layer.lowest_on_top ? -100 : 100) * layer.band[link] + widthOf(link);
    (groups.get(key) ?? groups.set(key, []).get(key)).push(link);
  }
  for (const [, some] of [...groups].sort(([a], [b]) => a - b)) stroke(some, layer.colours[layer.band[some[0]]], widthOf(some[0]));
  Object.assign(pen, { font: "12px system-ui, sans-serif", textAlign: "center", strokeStyle: "#fff", fillStyle: "#1c2430" });
  paintNames(shown);
  if (data.metres) paintScale();
  canvas.dataset.shown = shown.length;
}

function write(text, x, y, angle = 0) {
  pen.save();
  pen.translate(x, y);
  pen.rotate(angle);
  Object.assign(pen, { lineWidth: 3.5, lineJoin: "round" });
  pen.strokeText(text, 0, 0);
  pen.fillText(text, 0, 0);
  pen.restore();
}

// Each name once, on its road's most telling link, and none too near another.
function paintNames(shown) {
  const [placed, named, { band, width }] = [[], new Set(), view.layer];
  const isClear = (x, y, room) => placed.every(([a, b]) => Math.hypot(a - x, b - y) > room) && placed.push([x, y]);
  const ranked = shown.filter((k) => data.names[k]).sort((a, b) => band[b] - band[a] || width[b] - width[a]);
  for (const link of ranked.slice(0, 1500)) {
    if (named.has(data.names[link]) || named.size >= 30) continue;
    const points = course(link, offsetOf(link) + widthOf(link) / 2 + 9);
    const [[x0, y0], [x1, y1]] = points.slice((points.length >> 1) - 1);
    const [x, y] = [(x0 + x1) / 2, (y0 + y1) / 2];
    if (!isClear(x, y, 75)) continue;
    named.add(data.names[link]);
    write(data.names[link], x, y + 4, Math.atan((y1 - y0) / (x1 - x0)) || 0);
  }
  if (shown.length > (named.size ? 24 : 160)) return;
  for (const link of shown) {
    const [[x, y]] = course(link, 0);
    const [[u, v]] = course(link, 0).slice(-1);
    if (isClear(x, y, 14)) write(data.from[link], x, y + 4);
    if (isClear(u, v, 14)) write(data.to[link], u, v + 4);
  }
}

function paintScale() {
  const [unit, size] = data.miles ? ["mi", 1609.344] : ["km", 1000];
  const perPixel = data.metres / view.zoom / size;
  const power = 10 ** Math.floor(Math.log10(140 * perPixel));
  const length = [5, 2, 1].map((step) => step * power).find((each) => each <= 140 * perPixel);
  const [width, y] = [length / perPixel, canvas.clientHeight - 14];
  pen.fillRect(14, y, width, 3);
  write(`${Number(length.toPrecision(1))} ${unit}`, 14 + width / 2, y - 5);
}

function element(tag, text, colour) {
  const made = Object.assign(document.createElement(tag), { textContent: text });
  if (colour) made.style.background = colour;
  return made;
}

function showLayer(number) {
  const layer = (view.layer = data.layers[number]);
  const keys = layer.labels.map((label, k) => {
    const key = element("span", label);
    key.prepend(element("i", "", layer.colours[k]));
    return key;
  });
  document.getElementById("legend").replaceChildren(element("b", layer.title), ...keys, element("span", layer.key));
  redraw();
}

const rows = [...document.querySelectorAll("tr[data-links]")];
const linksOf = (row) => row.dataset.links.split(" ").map(Number);

function choose(some, title) {
  view.chosen = some;
  const [link, chosen] = [some[0], new Set(some)];
  details.hidden = !some.length && !title;
  details.replaceChildren(element("b", title ?? (data.names[link] || `Link ${data.ids[link]}`)));
  if (some.length === 1) {
    details.append(element("div", `Link ${data.ids[link]}, from ${data.from[link]} to ${data.to[link]}`));
    for (const [name, cells] of data.tips) details.append(element("div", `${name}: ${cells[link]}`));
  } else if (some.length) details.append(element("div", `${some.length} links`));
  for (const row of rows) {
    const isChosen = linksOf(row).some((each) => chosen.has(each));
    const sheet = row.closest(".sheet");
    if (isChosen && !sheet.contains(document.activeElement)) sheet.scrollTop = row.offsetTop - sheet.clientHeight / 2;
    row.classList.toggle("chosen", isChosen);
  }
  redraw();
}

function nearest(x, y) {
  let [best, least] = [[], 12];
  for (const link of visible()) {
    const points = course(link, offsetOf(link));
    points.slice(1).forEach(([x1, y1], k) => {
      const [dx, dy, px, py] = [x1 - points[k][0], y1 - points[k][1], x - points[k][0], y - points[k][1]];
      const along = Math.max(0, Math.min(1, (px * dx + py * dy) / (dx * dx + dy * dy || 1)));
      const distance = Math.hypot(px - along * dx, py - along * dy);
      if (distance < least) [best, least] = [[link], distance];
    });
  }
  return best;
}

let dragged = 0;
canvas.addEventListener("pointerdown", (event) => {
  dragged = 0;
  canvas.setPointerCapture(event.pointerId);
});
canvas.addEventListener("pointermove", (event) => {
  if (event.buttons !== 1) return;
  dragged += Math.abs(event.movementX) + Math.abs(event.movementY);
  view.x += event.movementX;
  view.y += event.movementY;
  redraw();
});
canvas.addEventListener("click", (event) => dragged < 5 && choose(nearest(event.offsetX, event.offsetY)));
canvas.addEventListener("wheel", (event) => {
  if (!event.ctrlKey && !event.metaKey) return;
  event.preventDefault();
  zoomAt(event.offsetX, event.offsetY, Math.exp(Math.max(-0.4, Math.min(0.4, -event.deltaY / 100))));
}, { passive: false });

const zoomBy = (factor) => (factor ? zoomAt(canvas.clientWidth / 2, canvas.clientHeight / 2, factor) : fit(links, 0.9));
canvas.addEventListener("keydown", (event) => {
  const step = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
  const factor = { "+": 1.6, "=": 1.6, "-": 0.625, 0: 0 }[event.key];
  if (step) [view.x, view.y] = [view.x + step[0], view.y + step[1]];
  else if (factor !== undefined) zoomBy(factor);
  else if (event.key === "Escape") choose([]);
  else return;
  event.preventDefault();
  redraw();
});
for (const button of document.querySelectorAll("[data-zoom]")) button.addEventListener("click", () => zoomBy(Number(button.dataset.zoom)));

document.querySelector("#atlas .controls").addEventListener("change", ({ target }) => {
  if (target.name === "layer") showLayer(Number(target.value));
  redraw();
});
document.getElementById("search").addEventListener("input", ({ target }) => {
  const text = target.value.trim().toLowerCase();
  const having = (...columns) => links.filter((k) => columns.some((own) => own[k].toLowerCase() === text));
  const named = () => links.filter((k) => data.names[k].toLowerCase().includes(text));
  const found = (text && [having(data.ids), having(data.from, data.to), named()].find((own) => own.length)) || [];
  choose(found, text && found.length !== 1 ? `${found.length ? "Found" : "Nothing found for"} “${target.value}”` : undefined);
  fit(found.length ? found : links, found.length ? 0.4 : 0.9);
});
for (const row of rows) {
  onPress(row, () => {
    const some = linksOf(row);
    choose(some, some[1] === undefined ? undefined : row.cells[0].textContent);
    fit(some, 0.4);
    canvas.scrollIntoView({ block: "nearest" });
  });
}

new ResizeObserver(() => fit(links, 0.9)).observe(canvas);
window.addEventListener("beforeprint", paint);
showLayer(0);
