"""HyperIMU, for Android."""

from actiserv_readers.apps.app import App

APP = App("hyperimu", "HyperIMU", preamble=r"@\s*hyperimu", time_units="ms")
