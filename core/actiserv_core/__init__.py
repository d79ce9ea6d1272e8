"""What every part must agree on, with numpy alone.

Others may use every module here: `signal` (samples to windows), `model` (the file format, the
recurrence, timelines), `rules` (the default family), `papers` (the other six, found through
`families`), `wire` (bytes between a device and the service), and `steps`, `errors`, `arrays`,
`files` and `palette`. `native` runs the same path in C.
"""
