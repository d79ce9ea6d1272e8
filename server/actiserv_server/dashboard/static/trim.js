// Dragging across a recording's plot fills in the trim form, and the plot shades what would go.

const SHORTEST_DRAG_PX = 6;

const plot = document.querySelector("[data-end-s]");
const { start_s: from, end_s: to } = document.getElementById("trim").elements;
const endS = Number(plot.dataset.endS);

function shade() {
  plot.style.setProperty("--from", `${(100 * (from.valueAsNumber || 0)) / endS}%`);
  plot.style.setProperty("--to", `${(100 * (to.value ? to.valueAsNumber : endS)) / endS}%`);
}

function secondsAt(x) {
  const { left, width } = plot.getBoundingClientRect();
  return Math.round(10 * endS * Math.min(Math.max((x - left) / width, 0), 1)) / 10;
}

plot.addEventListener("pointerdown", (down) => {
  if (down.button) return;
  plot.setPointerCapture(down.pointerId);
  plot.onpointermove = ({ clientX }) => {
    if (Math.abs(clientX - down.clientX) < SHORTEST_DRAG_PX) return;
    [from.value, to.value] = [down.clientX, clientX].map(secondsAt).sort((a, b) => a - b);
    shade();
  };
});
plot.addEventListener("lostpointercapture", () => (plot.onpointermove = null));
for (const field of [from, to]) field.addEventListener("input", shade);
shade();
