"""The fields of a browser's DeviceMotionEvent. Safari on iOS has Apple's sign."""

from actiserv_readers.apps.app import App

APP = App(
    "device_motion",
    "a browser",
    names=r"includinggravity|rotationratealpha",
    gravity=False,
    gyro_units="deg/s",
    sign=None,
)
