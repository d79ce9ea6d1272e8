"""Phone apps other than Sensor Logger."""

import numpy as np

from rig.exports.writing import (
    DEVICE_ID,
    LATITUDE,
    LOCAL,
    START,
    ZONED,
    G,
    clock,
    elapsed,
    gravity,
    linear,
    rows,
    since_1970,
    table,
    workbook,
    writes,
    xyz,
    zipped,
)

PHYPHOX_DIALECTS = [(",", "."), ("\t", "."), (";", "."), ("\t", ","), (";", ",")]
_EVENTS = "event,experiment time,system time,system time text"


def phyphox_table(samples, name, values, delimiter=",", decimal="."):
    header = '"Time (s)",' + xyz(f'"{name}"')
    dialect = {"delimiter": delimiter, "decimal": decimal, "number": ".9E"}
    return (
        table(header, elapsed(samples), values, **dialect).replace("E+0", "E").replace("E-0", "E-")
    )


def phyphox_events(starts_s, **dialect):
    """`starts_s` maps the experiment's time of each start to the seconds since the first."""
    system_s = np.array([*starts_s.values()]) + START.timestamp()
    times = np.array([*starts_s], float), system_s, '"2026-03-17 09:30:00.000 UTC+01:00"'
    return table(_EVENTS, '"START"', *times, number=".15E", **dialect)


def phyphox_zip(samples, delimiter=",", decimal="."):
    sensors = {
        "Accelerometer": ("Acceleration %x (m/s^2)", samples[:, :3]),
        "Gyroscope": ("Gyroscope %x (rad/s)", samples[:, 3:]),
        "Linear Acceleration": ("Linear Acceleration %x (m/s^2)", linear(samples)),
    }
    files = {
        f"{name}.csv": phyphox_table(samples, *sensor, delimiter, decimal)
        for name, sensor in sensors.items()
    }
    files["meta/device.csv"] = f'"property"{delimiter}"value"\n"deviceId"{delimiter}"{DEVICE_ID}"\n'
    files["meta/time.csv"] = phyphox_events({0: 0}, delimiter=delimiter, decimal=decimal)
    return files


@writes("phyphox", start=ZONED)
def phyphox_android_zip(samples):
    return {"walk.zip": zipped(phyphox_zip(samples, ";", ","))}


@writes("phyphox")
def phyphox_iphone_zip(samples):
    files = {
        "Linear Accelerometer.csv": phyphox_table(samples, "%X (m/s^2)", linear(samples)),
        "Accelerometer.csv": phyphox_table(samples, "%X (m/s^2)", samples[:, :3]),
        "Magnetometer.csv": phyphox_table(samples, "%X (µT)", samples[:, :3]),
        "Gyroscope.csv": phyphox_table(samples, "%X (rad/s)", samples[:, 3:]),
    }
    return {"walk.zip": zipped(files)}


@writes("phyphox", "linear")
def phyphox_without_g(samples):
    name = "Linear Acceleration %x (m/s^2)"
    return {"Raw Data.csv": phyphox_table(samples, name, linear(samples), "\t", ",")}


@writes("phyphox", start=ZONED)
def phyphox_workbook(samples):
    def sheet(name, values):
        return [["Time (s)", *xyz(name).split(",")], *rows(elapsed(samples), values)]

    start = ["START", 0, START.timestamp(), "2026-03-17 09:30:00.000 UTC+01:00"]
    sheets = {
        "Accelerometer": sheet("Acceleration %x (m/s^2)", samples[:, :3]),
        "Gyroscope": sheet("Gyroscope %x (rad/s)", samples[:, 3:]),
        "Metadata Device": [["property", "value"], ["deviceId", DEVICE_ID]],
        "Metadata Time": [_EVENTS.split(","), start],
    }
    return {"walk.xlsx": workbook(sheets)}


@writes("physics_toolbox")
def physics_toolbox_multi_record(samples):
    header = "\ntime,gFx,gFy,gFz,ax,ay,az,wx,wy,wz,Latitude,Longitude,Speed (m/s),"
    sensors = samples[:, :3] / G, linear(samples), samples[:, 3:]
    return {"sensor.csv": table(header, elapsed(samples), *sensors, LATITUDE, "8.4", "0.00", "")}


@writes("physics_toolbox", "accel", LOCAL)
def physics_toolbox_iphone(samples):
    times = clock(samples, "%Y-%m-%d %H:%M:%S.%L0")
    return {"a.csv": table("time,gFx,gFy,gFz,gFTotal", times, -samples[:, :3] / G, "1.0")}


@writes("physics_toolbox", "linear", "09:30:00.000")
def physics_toolbox_nordic(samples):
    header = f"time,{xyz('a%x (m/s^2)')},aT (m/s^2)"
    parts = clock(samples, "%H:%M:%S:%L"), linear(samples), "∞"
    text = table(header, *parts, delimiter=";", decimal=",").replace("-", "\N{MINUS SIGN}")
    return {"a.csv": "# sensor:linear_accelerometer\n# Requested Sample Rate: 200 Hz\n" + text}


@writes("androsensor", start=LOCAL)
def androsensor(samples):
    names = ("ACCELEROMETER %X (m/s²)", "GRAVITY %X (m/s²)", "GYROSCOPE %X (rad/s)")
    last = "LOCATION Latitude : ,Time since start in ms ,YYYY-MO-DD HH-MI-SS_SSS"
    sensors = samples[:, :3], gravity(samples), samples[:, 3:], LATITUDE
    times = (6 + 20 * np.arange(len(samples))), clock(samples, "%Y-%m-%d %H:%M:%S:%L")
    text = table(",".join([*map(xyz, names), last]), *sensors, *times, delimiter=";")
    return {"Sensor_record.csv": f"sep=;\n{text}".encode("latin-1")}


@writes("sensorlog", start=ZONED)
def sensorlog(samples):
    header = (
        "loggingTime(txt),loggingSample(N),locationLatitude(WGS84),"
        f"accelerometerTimestamp_sinceReboot(s),{xyz('accelerometerAcceleration%X(G)')},"
        f"gyroTimestamp_sinceReboot(s),{xyz('gyroRotation%X(rad/s)')},activity(txt),deviceID(txt)"
    )
    booted_s = 81_234.5 + elapsed(samples)
    logged = clock(samples, "%Y-%m-%dT%H:%M:%S.%L+01:00"), np.arange(len(samples)), LATITUDE
    sensors = booted_s, -samples[:, :3] / G, booted_s, samples[:, 3:]
    return {"log.csv": table(header, *logged, *sensors, "null", DEVICE_ID)}


@writes("hyperimu", start=ZONED)
def hyperimu(samples):
    title = (
        "@ HyperIMU - ianovir - 2018\n"
        "@ Date: Tue Mar 17 09:30:00 GMT+01:00 2026, Sampling Rate:20ms\n\n"
    )
    header = ",".join(map(xyz, ("AK09918_Magnetometer.%x", "BMI160_Gyro.%x", "ST_LIS3DHTR.%x")))
    return {"HIMU.csv": title + table(header, "20", "-5", "40", samples[:, 3:], samples[:, :3])}


@writes("matlab_mobile", "accel", LOCAL)
def matlab_writetable(samples):
    times = clock(samples, "%d-%b-%Y %H:%M:%S.%L")
    return {"a.csv": table("Acceleration_Timestamp,X,Y,Z", times, samples[:, :3])}


@writes("device_motion", start="2026-03-17T08:30:00.000+00:00")
def browser(samples):
    turning = "rotationRate.alpha,rotationRate.beta,rotationRate.gamma"
    header = (
        f"timeStamp,{xyz('acceleration.%x')},{xyz('accelerationIncludingGravity.%x')},{turning}"
    )
    sensors = linear(samples), samples[:, :3], np.degrees(samples[:, 3:])
    return {"motion.csv": table(header, since_1970(samples, 1000), *sensors)}
