// The background map, which asks for nothing until its switch is on.
const tiles = new Map();

function paintTiles() {
  const [left, top, units] = data.mercator; // where the data's origin is in the world's unit square
  const world = units * view.zoom;
  const level = Math.max(0, Math.min(18, Math.round(Math.log2(world / 256))));
  const [size, x, y] = [world / 2 ** level, view.x - left * world, view.y - top * world];
  pen.globalAlpha = 0.55;
  for (let i = Math.floor(-x / size); i * size + x < canvas.clientWidth; i++) {
    for (let j = Math.floor(-y / size); j * size + y < canvas.clientHeight; j++) {
      const src = `https://tile.openstreetmap.org/${level}/${i}/${j}.png`;
      const tile = tiles.get(src) ?? tiles.set(src, Object.assign(new Image(), { src, onload: redraw })).get(src);
      if (tile.naturalWidth) pen.drawImage(tile, i * size + x, j * size + y, size, size);
    }
  }
  pen.globalAlpha = 1;
}

document.getElementById("background").addEventListener("change", ({ target }) => {
  document.getElementById("credit").hidden = !target.checked;
});
