// Start the page, and join its parts.
"use strict";

const LONGEST_CLICK = 5; // Pixels that the pointer may move before a click is a drag.
const hint = [...byId("details").children];
let gridMap = null;

function choose(kind, index, { move = true } = {}) {
  const { content, highlights, inView } = describe(kind, index);
  byId("details").replaceChildren(...content.flat(Infinity).filter(Boolean));
  gridMap?.highlight(highlights);
  if (move) gridMap?.reveal(inView);
}

function chooseNothing() {
  byId("details").replaceChildren(...hint);
  gridMap?.highlight({});
}

function showTip(found, x, y) {
  const tip = byId("tip");
  tip.hidden = !found;
  gridMap.box.classList.toggle("pointing", Boolean(found));
  if (!found) return;
  const [kind, index] = found;
  const why = kind === "bus" && buses.why[index] && element("div", {}, `It ${buses.why[index]}.`);
  tip.replaceChildren(element("b", {}, `${kind === "bus" ? "Bus" : "Line"} ${nameOf(kind, index)}`), summaryOf(kind, index), why || "");
  const beside = (at, length, room) => `${Math.max(0, at + 14 + length > room ? at - 14 - length : at + 14)}px`;
  tip.style.left = beside(x, tip.offsetWidth, gridMap.size[0]);
  tip.style.top = beside(y, tip.offsetHeight, gridMap.size[1]);
}

function followPointer() {
  const { box } = gridMap;
  const at = (event) => {
    const { left, top } = box.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };
  let pressed = [0, 0];
  const on = (type, listener) => box.addEventListener(type, listener, { capture: true, passive: true });
  on("pointerdown", (event) => (pressed = at(event)));
  on("pointerup", (event) => {
    const [x, y] = at(event);
    if (event.button || Math.hypot(x - pressed[0], y - pressed[1]) > LONGEST_CLICK) return;
    const found = gridMap.pick(x, y);
    if (found) choose(...found, { move: false });
    else chooseNothing();
  });
  on("pointermove", (event) => showTip(event.buttons ? null : gridMap.pick(...at(event)), ...at(event)));
  on("pointerleave", () => showTip(null));
  on("wheel", () => showTip(null));
}

// Bokeh cannot redraw in time for the printer, so paper gets a copy that scales to the page.
async function embed(name) {
  const [view] = await Bokeh.embed.embed_item(data[name], name);
  if (name === "map" && byId("paper-map")) return view.model;
  const copy = element("div", { className: "printed" });
  byId(name).after(copy);
  addEventListener("beforeprint", () => {
    const { canvas } = view.export("png");
    canvas.removeAttribute("style");
    copy.replaceChildren(canvas);
  });
  return view.model;
}

async function start() {
  startSearch();
  startTables();
  gridMap = new GridMap(await embed("map"));
  followPointer();
  byId("zoom-in").onclick = () => gridMap.zoom(1.6);
  byId("zoom-out").onclick = () => gridMap.zoom(1 / 1.6);
  byId("zoom-all").onclick = () => gridMap.showAll();
  for (const box of document.querySelectorAll(".key input")) {
    box.onchange = () => gridMap.toggle(box.id, box.checked);
    if (box.checked) box.onchange();
  }
  addEventListener("keydown", (event) => event.key === "Escape" && chooseNothing());
  if (data.gain) await embed("gain");
  document.body.classList.add("ready");
}

start();
