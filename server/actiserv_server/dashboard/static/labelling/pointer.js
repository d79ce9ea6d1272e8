// The mouse and the finger: drag to select or to move an edge, tap for a whole span, pinch or wheel to zoom.

import { part } from "./picture.js";
import { clamp, moveEdge, nearestEdge, spanAt } from "./spans.js";

/** @typedef {import("./editor.js").Editor} Editor */

const SHORTEST_DRAG_PX = 4;
const MOUSE_REACH_PX = 6;
const FINGER_REACH_PX = 16;
const WHEEL_PX_TO_DOUBLE = 150;

/** How far across a box an event is, from 0 to 1. @param {HTMLElement} box @param {MouseEvent} event */
function across(box, { clientX }) {
  const { left, width } = box.getBoundingClientRect();
  return clamp((clientX - left) / width, 0, 1);
}

/**
 * @param {HTMLElement} box @param {PointerEvent} down
 * @param {(event: PointerEvent) => void} move @param {(dragged: boolean) => void} end
 */
function drag(box, down, move, end) {
  const over = new AbortController();
  let dragged = false;
  /** @param {PointerEvent} event */
  const follow = (event) => {
    dragged ||= Math.abs(event.clientX - down.clientX) >= SHORTEST_DRAG_PX;
    if (dragged && event.isPrimary) move(event);
  };
  const finish = () => {
    over.abort();
    end(dragged);
  };
  box.setPointerCapture(down.pointerId);
  box.addEventListener("pointermove", follow, { signal: over.signal });
  box.addEventListener("lostpointercapture", finish, { signal: over.signal });
}

/** @param {Editor} editor @param {() => void} draw While dragging. @param {() => void} settle Afterwards. */
export function followPointer(editor, draw, settle) {
  const [stage, map] = [part("stage"), part("map")];

  /** @param {MouseEvent} event */
  const timeAt = (event) => editor.snap(editor.view.start + across(stage, event) * editor.width);
  /** @param {PointerEvent} event @param {string} id */
  const isIn = ({ target }, id) => target instanceof Node && part(id).contains(target);

  /** @param {PointerEvent} event */
  function edgeUnder(event) {
    const edge = nearestEdge(editor.labels, timeAt(event));
    if (edge === undefined || !isIn(event, "label-lane")) return undefined;
    const reach = event.pointerType === "touch" ? FINGER_REACH_PX : MOUSE_REACH_PX;
    const away = (Math.abs(edge - timeAt(event)) * stage.clientWidth) / editor.width;
    return away <= reach ? edge : undefined;
  }

  stage.addEventListener("pointerdown", (down) => {
    if (down.button || !down.isPrimary) return;
    const [start, edge, before] = [timeAt(down), edgeUnder(down), editor.labels];
    const tapped = isIn(down, "answer-lane")
      ? spanAt(editor.answers, start)
      : isIn(down, "label-lane") && spanAt(before, start);
    /** @param {PointerEvent} event */
    const move = (event) => {
      const end = timeAt(event);
      if (edge !== undefined) editor.labels = moveEdge(before, edge, end);
      editor.select({ start: edge === undefined ? start : end, end });
      draw();
    };
    drag(stage, down, move, (dragged) => {
      if (dragged) editor.change(editor.labels, before);
      else editor.select(tapped || { start, end: start });
      settle();
    });
  });

  stage.addEventListener("pointermove", (event) => {
    if (!event.buttons) stage.classList.toggle("on-edge", edgeUnder(event) !== undefined);
  });

  // A plain turn of the wheel is left to scroll the page. A touchpad's pinch comes with Ctrl.
  stage.addEventListener("wheel", (event) => {
    const sideways = event.deltaX || (event.shiftKey ? event.deltaY : 0);
    if (event.ctrlKey || event.metaKey) {
      editor.zoom(2 ** (-event.deltaY / WHEEL_PX_TO_DOUBLE), timeAt(event));
    } else if (event.shiftKey || Math.abs(sideways) > Math.abs(event.deltaY)) {
      editor.show(editor.view.start + (sideways * editor.width) / stage.clientWidth);
    } else return;
    event.preventDefault();
    draw();
  });

  map.addEventListener("pointerdown", (down) => {
    /** @param {PointerEvent} event */
    const centre = (event) => {
      editor.show(across(map, event) * editor.length - editor.width / 2);
      draw();
    };
    centre(down);
    drag(map, down, centre, draw);
  });
}
