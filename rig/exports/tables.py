"""Tables that no known app wrote."""

import gzip
import json
from datetime import timedelta

import numpy as np

from rig.exports.writing import (
    LOCAL,
    START,
    UTC,
    G,
    clock,
    elapsed,
    rows,
    since_1970,
    table,
    workbook,
    writes,
    xyz,
)


@writes("study")
def study_table(samples):
    return {"w01.csv": table("time_s,ax,ay,az,gx,gy,gz", elapsed(samples), samples)}


@writes("table", start=UTC)
def gzipped_table_in_g_and_degrees(samples):
    header = f",{xyz('gyro_%x')},{xyz('acc_%x')},timestamp"
    sensors = np.degrees(samples[:, 3:]), samples[:, :3] / G
    text = table(header, np.arange(len(samples)), *sensors, since_1970(samples, 10**6))
    return {"imu.csv.gz": gzip.compress(text.encode(), mtime=0)}


@writes("table", "accel")
def table_of_counts_with_no_header(samples):
    counts = np.rint(samples[:, :3] / G * 4096).astype(int)
    return {"log.txt": table("", 5000 + 20 * np.arange(len(samples)), counts, delimiter=" ")}


@writes("table", "accel", LOCAL)
def table_with_date_and_time_apart(samples):
    header = f"Datum,Uhrzeit,{xyz('Beschleunigung %X [mg]')}"
    parts = clock(samples, "%d.%m.%Y"), clock(samples, "%H:%M:%S,%L"), samples[:, :3] / G * 1000
    return {"m.csv": table(header, *parts, delimiter=";", decimal=",").encode("utf-16")}


@writes("table", "accel", LOCAL)
def table_in_a_workbook(samples):
    moments = [START.replace(tzinfo=None) + timedelta(seconds=at_s) for at_s in elapsed(samples)]
    lines = [["A walk"], [], ["When", "X", "Y", "Z"], *rows(moments, samples[:, :3])]
    return {"book.xlsx": workbook({"Notes": [["nothing"]], "Sheet1": lines})}


@writes("table", start=UTC)
def json_records(samples):
    records = [
        {
            "timestamp": time_ms,
            "accel": dict(zip("xyz", values[:3], strict=True)),
            "gyro": dict(zip("xyz", values[3:], strict=True)),
        }
        for time_ms, *values in rows(since_1970(samples, 1000), samples)
    ]
    return {"motion.json": json.dumps(records)}


@writes("table", start=UTC)
def table_of_alternating_sensors(samples):
    sensors = ["ACC", "GYRO", "MAG"] * len(samples)
    values = np.c_[samples, samples[:, :3] + 30].reshape(-1, 3)
    times = np.repeat(since_1970(samples, 1000), 3)
    return {"log.csv": table("timestamp,sensor,x,y,z", times, sensors, values)}


@writes("table", "accel")
def json_columns(samples):
    columns = np.c_[elapsed(samples), samples[:, :3]].T.tolist()
    return {"motion.json": json.dumps(dict(zip(("t", "ax", "ay", "az"), columns, strict=True)))}
