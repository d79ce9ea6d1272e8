// Plays `window.track` as a browser gives motion: in steps of 0.1, in degrees, and perhaps with
// Apple's sign. It runs faster than life, and after `fastForS` or at its end it crawls.
// With `startS`, the page's clock keeps the track's time, and the track stops at its end.

(() => {
  const TICK_MS = 20;
  const coarse = (value) => Math.round(10 * value) / 10;
  const { addEventListener: add, removeEventListener: remove } = window;
  let timer;

  function emit({ rows, rateHz, apple, startS }, index, startMs) {
    if (startS && index >= rows.length) return;
    if (startS) Date.now = () => Math.round(1000 * (startS + index / rateHz));
    const row = rows[Math.min(index, rows.length - 1)];
    const [x, y, z] = row.slice(0, 3).map((value) => coarse(apple ? -value : value));
    const [alpha, beta, gamma] = row.slice(3).map((value) => coarse((value * 180) / Math.PI));
    const event = new DeviceMotionEvent("devicemotion", {
      accelerationIncludingGravity: { x, y, z },
      rotationRate: { alpha, beta, gamma },
      interval: (apple ? 1 : 1000) / rateHz,
    });
    Object.defineProperty(event, "timeStamp", { value: startMs + (1000 * index) / rateHz });
    dispatchEvent(event);
  }

  function play(track) {
    const startMs = performance.now();
    const fastRows = track.fastForS ? track.fastForS * track.rateHz : track.rows.length;
    let [index, ticks] = [0, 0];
    timer = setInterval(() => {
      const count = index < fastRows ? track.rateHz / 2 : Number(++ticks % 25 === 0);
      for (let step = 0; step < count; step++) emit(track, index++, startMs);
      track.ended = index >= track.rows.length;
    }, TICK_MS);
  }

  window.addEventListener = (type, ...rest) => {
    if (type === "devicemotion" && window.track) play(window.track);
    add.call(window, type, ...rest);
  };
  window.removeEventListener = (type, ...rest) => {
    if (type === "devicemotion") clearInterval(timer);
    remove.call(window, type, ...rest);
  };
})();
