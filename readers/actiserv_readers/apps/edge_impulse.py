"""Edge Impulse. Its JSON and CBOR become tables under a title with its name."""

from actiserv_readers.apps.app import App

APP = App(
    "edge_impulse",
    "Edge Impulse",
    preamble=r"^\W*edge impulse",
    header="timestamp,accx,accy,accz",
    gyro_units=None,
)
