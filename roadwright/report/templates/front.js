// Draws the chosen design. Arcs 2s and 2s + 1 are the two directions of street s.
const front = document.getElementById("front");
const designs = JSON.parse(front.dataset.lanes);
const today = designs.at(-1);
const arcs = [...front.querySelectorAll(".link")];
const chooser = front.querySelector("select");
const laneWidth = Math.max(0.8, Math.min(5, 24 / Math.sqrt(arcs.length)));

function stripe(arc, lane, colour) {
  const [x, y] = arc.dataset.right.split(" ").map((unit) => unit * laneWidth * (lane + 0.6));
  const copy = arc.cloneNode(true);
  copy.classList.add("lane");
  copy.style.cssText = `--x:${x}px;--y:${y}px;--w:${0.8 * laneWidth}px;stroke-linecap:butt`;
  copy.setAttribute("stroke", colour);
  return copy;
}

function draw(number) {
  const lanes = designs[number];
  for (const old of front.querySelectorAll(".lane")) old.remove();
  arcs.forEach((arc, k) => {
    const grown = lanes[k] + lanes[k ^ 1] > today[k] + today[k ^ 1];
    const colour = grown ? "#3b82c9" : lanes[k] === today[k] ? "#9aa3af" : "#ea9b4b";
    arc.firstChild.textContent = `${arc.dataset.ends}: lanes ${lanes[k]}, today ${today[k]}`;
    const excess = (lanes[k] - lanes[k ^ 1]) / 2; // so that the street stays centred
    arc.style.display = "none";
    for (let lane = 0; lane < lanes[k]; lane++) arc.before(stripe(arc, lane - excess, colour));
  });
  for (const mark of front.querySelectorAll(".choice")) {
    mark.classList.toggle("chosen", Number(mark.dataset.design) === number);
  }
  chooser.value = number;
}

front.addEventListener("click", ({ target }) => {
  if (target.dataset.design) draw(Number(target.dataset.design));
});
chooser.addEventListener("change", () => draw(Number(chooser.value)));
draw(Number(front.dataset.shown));

// Drag to pan, hold Ctrl and scroll to zoom, double-click to reset.
const sketch = front.querySelector(".map");
const whole = sketch.getAttribute("viewBox").split(" ").map(Number);
let frame = whole;

function show(next) {
  frame = next;
  sketch.setAttribute("viewBox", frame.join(" "));
  sketch.style.setProperty("--k", frame[2] / whole[2]);
}

sketch.addEventListener("wheel", (event) => {
  if (!event.ctrlKey && !event.metaKey) return;
  event.preventDefault();
  const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(sketch.getScreenCTM().inverse());
  const [x, y, width, height] = frame;
  const wanted = Math.exp(Math.max(-0.4, Math.min(0.4, event.deltaY / 100)));
  const zoom = Math.max(whole[2] / 200 / width, Math.min(whole[2] / width, wanted));
  show([at.x - (at.x - x) * zoom, at.y - (at.y - y) * zoom, width * zoom, height * zoom]);
}, { passive: false });
sketch.addEventListener("mousemove", (event) => {
  if (event.buttons !== 1) return;
  const pixels = sketch.getScreenCTM().a;
  show([frame[0] - event.movementX / pixels, frame[1] - event.movementY / pixels, frame[2], frame[3]]);
});
sketch.addEventListener("dblclick", () => show(whole));
