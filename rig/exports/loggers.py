"""Wrist loggers and boards."""

import json

import cbor2
import numpy as np

from rig.exports.writing import (
    ADDRESS,
    BIRTH_DATE,
    DEVICE_ID,
    LOCAL,
    ZONED,
    G,
    clock,
    elapsed,
    since_1970,
    table,
    writes,
    xyz,
)


@writes("metawear", start=ZONED)
def metawear(samples):
    def sensor(unit, values):
        header = f"epoc (ms),timestamp (+0100),elapsed (s),{xyz(f'%x-axis ({unit})')}"
        times = since_1970(samples, 1000), clock(samples, "%Y-%m-%dT%H.%M.%S.%L"), elapsed(samples)
        return table(header, *times, values)

    name = f"walk_MetaWear_2026-03-17T09.30.00.000_{ADDRESS}_{{}}_50.000Hz_1.7.3.csv"
    return {
        name.format("Accelerometer"): sensor("g", samples[:, :3] / G),
        name.format("Gyroscope"): sensor("deg/s", np.degrees(samples[:, 3:])),
    }


@writes("axivity", start=LOCAL)
def axivity_ax6(samples):
    parts = clock(samples, "%Y-%m-%d %H:%M:%S.%L"), samples[:, :3] / G, np.degrees(samples[:, 3:])
    return {"1234.csv": table("", *parts, end="\r\n")}


@writes("axivity", "accel", LOCAL)
def axivity_ax3_in_excel_days(samples):
    days = 46_098 + (9.5 * 3600 + elapsed(samples)) / 86_400
    light_heat_battery = "312", "24.5", "4.1"
    return {"1234.csv": table("", days, samples[:, :3] / G, *light_heat_battery, number=".12f")}


def actigraph_title(rate="at 50 Hz", epoch="00:00:00"):
    lines = [
        "------------ Data File Created By ActiGraph wGT3XBT ActiLife v6.13.4 Firmware v1.9.2 "
        f"date format dd/MM/yyyy {rate}  Filter Normal -----------",
        f"Serial Number: {DEVICE_ID}",
        "Start Time 09:30:00",
        "Start Date 17/03/2026",
        f"Epoch Period (hh:mm:ss) {epoch}",
        "Download Time 10:00:00",
        "Download Date 18/03/2026",
        "Current Memory Address: 0",
        "Current Battery Voltage: 4.1     Mode = 12",
        "-" * 50,
    ]
    return "\r\n".join([*lines, ""])


@writes("actigraph", "accel", LOCAL)
def actigraph(samples):
    parts = clock(samples, "%d/%m/%Y %H:%M:%S.%L"), samples[:, :3] / G
    return {"RAW.csv": actigraph_title() + table(f"Timestamp,{xyz('Accelerometer %X')}", *parts)}


@writes("actigraph", "accel", LOCAL)
def actigraph_bare_with_decimal_commas(samples):
    text = table("", samples[:, :3] / G, delimiter='";"', decimal=",", end='"\r\n"')
    return {"RAW.csv": actigraph_title() + '"' + text[:-1].replace(";", ",")}


def geneactiv_title():
    lines = [
        "Device Type,GENEActiv           ",
        f"Device Unique Serial Code,{DEVICE_ID}",
        *[""] * 8,
        "Measurement Frequency,50.0 Hz",
        "Start Time,2026-03-17 09:29:55:000",
        "Time Zone,GMT +01:00",
        f"Date of Birth,{BIRTH_DATE}",
        "Subject Notes,\0\0\0\0",
        "Sensor type,MEMS accelerometer x-axis",
        "Range,-8 to 8",
        "Resolution,0.0039",
    ]
    return "\r\n".join(lines + [""] * (101 - len(lines)))


@writes("geneactiv", "accel", ZONED)
def geneactiv(samples):
    parts = clock(samples, "%Y-%m-%d %H:%M:%S:%L"), samples[:, :3] / G, "120", "0", "31.5"
    return {"wrist.csv": geneactiv_title() + table("", *parts, end="\r\n")}


def edge_impulse(values, units="m/s2"):
    sensors = [{"name": f"acc{axis}", "units": units} for axis in "XYZ"]
    sensors += [{"name": f"gyr{axis}", "units": "deg/s"} for axis in "XYZ"]
    payload = {"device_name": DEVICE_ID, "interval_ms": 20.0, "sensors": sensors[: values.shape[1]]}
    return {
        "protected": {"ver": "v1", "alg": "none"},
        "signature": "0" * 64,
        "payload": payload | {"values": values.tolist()},
    }


@writes("edge_impulse", "accel")
def edge_impulse_json_in_false_units(samples):
    return {"walking.1.json": json.dumps(edge_impulse(samples[:, :3] / G), indent=1)}


@writes("edge_impulse")
def edge_impulse_cbor(samples):
    values = np.c_[samples[:, :3], np.degrees(samples[:, 3:])]
    return {"walking.1.cbor": cbor2.dumps(edge_impulse(values))}


@writes("edge_impulse")
def edge_impulse_json_with_no_units(samples):
    sensors = [{"name": kind + axis, "units": "N/A"} for kind in "ag" for axis in "xyz"]
    payload = edge_impulse(samples)["payload"] | {"sensors": sensors}
    return {"walking.1.json": json.dumps({"payload": payload})}


@writes("edge_impulse", "accel")
def edge_impulse_csv(samples):
    times = 20 * np.arange(len(samples))
    return {"walking.csv": table("timestamp,accX,accY,accZ", times, samples[:, :3])}
