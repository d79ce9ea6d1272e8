"""phyphox, which has Android's sign on both platforms."""

from actiserv_readers.apps.app import App

APP = App(
    "phyphox",
    "phyphox",
    names=r"\b((linear)?acceleration|gyroscope)x\w*.*\btimes\b|\btimes x(ms2|rads) y",
    time_units="s",
    exports_every_sensor=True,
    gravity_hint="Record 'Acceleration with g' instead.",
)
