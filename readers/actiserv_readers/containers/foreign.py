"""Formats that are not read, known by their first bytes so that a refusal can name them."""

import re

from actiserv_core.errors import InputError
from actiserv_readers.containers.files import File

_AS_CSV = "Export the accelerometer's samples as CSV."
_UNPACK = "Unpack it first."
_FORMATS = {
    rb"MATLAB \d": (
        "a MATLAB file, whose timetables only MATLAB can open",
        "Export a CSV there: load('FILE.mat'); writetimetable(Acceleration, 'acceleration.csv')",
    ),
    rb"SQLite format 3": ("an SQLite database", "Export the recording as CSV or JSON."),
    rb"0 {7}.{160}\d\d\W\d\d\W\w\w\d\d\W": ("an EDF file (European Data Format)", _AS_CSV),
    rb"\xffBIOSEMI": ("a BDF file (BioSemi Data Format)", _AS_CSV),
    rb"[\x0c\x0e].{7}\.FIT": ("a FIT file, as Garmin and other sports devices write", _AS_CSV),
    rb"\x89HDF\r\n": ("an HDF5 file", _AS_CSV),
    rb"CDF[\x01\x02\x05]": ("a NetCDF file", _AS_CSV),
    rb"ARROW1|FEA1": ("an Arrow or Feather file", "Save it as Parquet or CSV."),
    rb"Obj\x01": ("an Avro file", _AS_CSV),
    rb"XDF:": ("an XDF file of the Lab Streaming Layer", _AS_CSV),
    rb"TDSm": ("a TDMS file", _AS_CSV),
    rb"#ROSBAG|\x89MCAP": ("a ROS bag or MCAP file", _AS_CSV),
    rb"RIFF.{4}WAVE": ("a WAV file", "If a logger wrote it, give its own file, or export CSV."),
    rb"\x80[\x02-\x05][\x95c}\](]": ("a Python pickle, which could run code if opened", _AS_CSV),
    rb"RD[ABX][23]\n|X\n\0\0\0[\x02\x03]": ("an R data file", _AS_CSV),
    rb"%PDF-": ("a PDF document", _AS_CSV),
    rb"\W*\??xml.*<gpx|<gpx": ("a GPX track, which has positions and no acceleration", _AS_CSV),
    rb".*<TrainingCenterDatabase": ("a TCX workout, which has no raw acceleration", _AS_CSV),
    rb".*DOCTYPE HealthData": ("an Apple Health export, which has no raw acceleration", _AS_CSV),
    rb"\W*\?xml": ("an XML document", _AS_CSV),
    rb"7z\xbc\xaf": ("a 7z archive", _UNPACK),
    rb"Rar!\x1a": ("a RAR archive", _UNPACK),
    rb".{257}ustar": ("a tar archive", _UNPACK),
    rb"\x28\xb5\x2f\xfd": ("compressed with Zstandard", _UNPACK),
    rb"\x04\x22\x4d\x18": ("compressed with LZ4", _UNPACK),
}
_BY_SUFFIX = {
    ".agd": ("an ActiGraph .agd file, which holds counts per epoch", "Give the .gt3x file."),
    ".datx": ("an activPAL file", _AS_CSV),
}


def foreign_format(file: File) -> InputError | None:
    found = (told for mark, told in _FORMATS.items() if re.match(mark, file.signature, re.S))
    if not (told := _BY_SUFFIX.get(file.path.suffix.lower()) or next(found, None)):
        return None
    return InputError(f"{file.name} is {told[0]}. {told[1]}", code="unsupported_format")
