import json

import numpy as np

from rig.exports.writing import (
    DEVICE_ID,
    LATITUDE,
    RATE_HZ,
    UTC,
    ZONED,
    G,
    elapsed,
    gravity,
    linear,
    since_1970,
    table,
    writes,
    xyz,
    zipped,
)

_TIMES = "time,seconds_elapsed"


def _sensors(samples, phone):
    own, down, spin = linear(samples), gravity(samples), samples[:, 3:]
    standard = {"Accelerometer": own, "Gravity": down, "Gyroscope": spin}
    return {
        "android": {"Accelerometer": own, "TotalAcceleration": own + down, "Gyroscope": spin},
        "iphone": {"Accelerometer": -own, "Gravity": -down, "Gyroscope": spin},
        "iphone_standardised": standard,
        "iphone_uncalibrated": {
            "Accelerometer": -own,
            "AccelerometerUncalibrated": -(own + down) / G,
        },
        "linear": {"Accelerometer": own, "Gyroscope": spin},
        "watch": {"rotationRate": spin, "gravity": -down / G, "acceleration": -own / G},
    }[phone]


def _metadata(phone):
    return {
        "version": "3",
        "recording timezone": "Europe/Berlin",
        "platform": "ios" if phone.startswith("iphone") else "android",
        "device id": DEVICE_ID,
        "sampleRateMs": "20|20||20",
        "standardisation": str(phone == "iphone_standardised").lower(),
    }


def export(samples, phone, folder=""):
    times = since_1970(samples, 10**9), elapsed(samples) + 0.07
    files = {
        f"{name}.csv": table(f"{_TIMES},z,y,x", *times, values[:, ::-1])
        for name, values in _sensors(samples, phone).items()
    }
    files["Location.csv"] = table(
        f"{_TIMES},altitude,longitude,latitude", *times, "9", "8", LATITUDE
    )
    files["Annotation.csv"] = ""
    files["Metadata.csv"] = "\n".join(map(",".join, zip(*_metadata(phone).items(), strict=True)))
    return {folder + name: text for name, text in files.items()}


@writes("sensor_logger", start=ZONED)
def sensor_logger_folder(samples):
    return export(samples, "android", "2026-03-17_08-30-00/")


@writes("sensor_logger", start=ZONED)
def sensor_logger_iphone_zip(samples):
    return {"walk.zip": zipped(export(samples, "iphone", "Main Street/"))}


@writes("sensor_logger", start=ZONED)
def sensor_logger_standardised_zip(samples):
    return {"walk.zip": zipped(export(samples, "iphone_standardised"))}


@writes("sensor_logger", "accel", ZONED)
def sensor_logger_uncalibrated_zip(samples):
    return {"walk.zip": zipped(export(samples, "iphone_uncalibrated"))}


@writes("sensor_logger", "linear", UTC)
def sensor_logger_single_file(samples):
    return {"Accelerometer.csv": export(samples, "android")["Accelerometer.csv"]}


@writes("sensor_logger", start=UTC)
def sensor_logger_watch(samples):
    sensors = _sensors(samples, "watch")
    header = ",".join([_TIMES, *(xyz(f"{name}%X") for name in sensors), xyz("quaternion%X")])
    times = since_1970(samples, 10**9), elapsed(samples)
    return {"WristMotion.csv": table(header, *times, *sensors.values(), "0.5", "0.5", "0.5")}


@writes("sensor_logger", start=ZONED)
def sensor_logger_json(samples):
    records = [
        {"sensor": name.removesuffix(".csv"), **dict(zip(header, row, strict=True))}
        for name, text in export(samples, "iphone").items()
        if text
        for header, *body in [[line.split(",") for line in text.splitlines()]]
        for row in body
    ]
    return {"walk.json": json.dumps(records)}


def push_messages(samples, *, start_s, phone="android", rate_hz=RATE_HZ, batch_s=1.0):
    sensors, step = _sensors(samples, phone), round(batch_s * rate_hz)
    accuracy = {"accuracy": 3} if phone in ("android", "linear") else {}

    def readings(row):
        time = round(start_s * 1000) * 10**6 + row * 10**9 // rate_hz
        triples = {name: np.round(values[row], 5).tolist() for name, values in sensors.items()}
        if phone == "watch":
            values = {n + a: v for n in triples for a, v in zip("XYZ", triples[n], strict=True)}
            yield {"name": "wrist motion", "time": time, "values": values}
        for name, triple in triples.items() if phone != "watch" else ():
            values = dict(zip("xyz", triple, strict=True))
            yield {"name": name.lower(), "time": time, "values": values, **accuracy}
        if row % step == 0:
            yield {"name": "location", "time": time, "values": {"latitude": LATITUDE}}

    return [
        {
            "messageId": number,
            "sessionId": "a-run",
            "deviceId": DEVICE_ID,
            "payload": [r for row in range(len(samples))[start:][:step] for r in readings(row)],
        }
        for number, start in enumerate(range(0, len(samples), step))
    ]


@writes("sensor_logger", start=UTC)
def sensor_logger_saved_pushes(samples):
    messages = push_messages(samples, start_s=since_1970(samples, 1)[0], phone="iphone")
    messages[2], messages[3] = messages[3], messages[2]
    return {"pushes.jsonl": "\n".join(map(json.dumps, messages))}
