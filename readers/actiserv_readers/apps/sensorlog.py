"""SensorLog, for iOS and watchOS. It is another app than Sensor Logger."""

from actiserv_readers.apps.app import App

APP = App(
    "sensorlog",
    "SensorLog",
    names=r"\bloggingtime|timestampsincereboot|\baccelerometeraccelerationx",
    units="g",
    time_units="s",
    sign="apple",
)
