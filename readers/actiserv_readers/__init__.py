"""Files and studies in, recordings in the product's units out.

Others may use `read`, `source` (a file in chunks), `study`, `shoulder` (the demo's study),
`options`, `findings`, `survey`, `limits`, and `timing` for samples that arrive live. Importing
this package needs no extra; opening a file needs [cli].
"""
