"""The peer: FastAPI routes with no token, no checks, no job and no log."""

import base64
import hashlib
import struct
import sys
from typing import Any

import uvicorn
from fastapi import FastAPI, Response
from pydantic import BaseModel
from sqlalchemy import insert, select

from actiserv_server.live.schemas import Message
from actiserv_server.live.tables import LiveBatch
from actiserv_server.recordings.tables import StoredRecording
from actiserv_server.settings import Settings
from actiserv_server.storage.engine import make_engine
from actiserv_server.wearers.tables import Wearer

app = FastAPI()
engine = make_engine(Settings())


class Upload(BaseModel):
    labels: list[dict[str, Any]]
    signal: dict[str, str]


@app.put("/{wearer_id}/recordings/{key}", status_code=201)
def store(wearer_id: str, key: str, upload: Upload) -> dict[str, str]:
    signal = base64.b64decode(upload.signal["packed"])
    row = {"wearer_id": wearer_id, "key": key, "name": key, "labels": upload.labels}
    row |= {"sha256": hashlib.sha256(signal).hexdigest(), "signal": signal}
    row |= {"source": "device", "visit": 1, "sensors": "accel+gyro", "state": "new"}
    row |= dict.fromkeys(["duration_s", "rate_hz", "end_s", "labelled_s"], 1.0)
    with engine.begin() as connection:
        connection.execute(insert(StoredRecording), row)
    return {"id": key}


@app.post("/{wearer_id}/push")
def keep(wearer_id: str, message: Message) -> dict[str, int]:
    motion = [reading for reading in message.payload if "x" in reading.values]
    readings = b"".join(struct.pack("<xd3f", r.time, *r.values.values()) for r in motion)
    row = {"wearer_id": wearer_id, "sha256": hashlib.sha256(readings).hexdigest()}
    row |= {"stream": "bare", "number": message.number, "android": True, "readings": readings}
    with engine.begin() as connection:
        connection.execute(insert(LiveBatch), row | {"first_s": 0.0, "last_s": 0.0})
    return {"readings": len(motion)}


@app.get("/{wearer_id}/sync")
def read_one_row(wearer_id: str) -> Response:
    with engine.connect() as connection:
        connection.execute(select(Wearer.release_number).filter_by(id=wearer_id)).one()
    return Response(status_code=304)


if __name__ == "__main__":
    uvicorn.run(app, port=int(sys.argv[1]), access_log=False)
