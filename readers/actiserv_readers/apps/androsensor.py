"""AndroSensor, for Android."""

from actiserv_readers.apps.app import App

APP = App("androsensor", "AndroSensor", names=r"\btimesincestartinms\b|\byyyymodd", time_units="ms")
