"""Files and studies in, recordings in the product's units out.

Others may use these modules, and import-linter keeps them from the rest:

- `read`, the SDK's function, and `source`, one recording in chunks;
- `study`, for many recordings, `rests`, for their gaps, and `shoulder`, the demo's study;
- `pushes`, for Sensor Logger's readings as they arrive;
- `options`, `findings`, `survey` and `limits`;
- `timing.wall` and `timing.placing`, for the wearer's clock.

A file goes through five steps, each a package that knows only those before it: `containers`
(unpack), `tables`, `timing`, `sensors` (choose columns) and `calibration` (settle units). `plan`
takes them in turn on samples of the file, and `streams` then carries the plan out on all of it.
What is known of one app or logger is a file in `apps` or `loggers`.

Importing this package needs no extra; opening a file needs [cli].
"""
