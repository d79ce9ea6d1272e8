"""A program written against 0.1.0, which runs with that version's SDK. It prints what it found."""

import json
import sys
import zipfile

import numpy as np

import actiserv
from actiserv import Client

url, invite = sys.argv[1:]
rowing, later = np.load("rowing.npy"), np.load("later.npy")

client = Client.join(url, invite, home="home", name="old device", consent=True)
first = client.sync().release
client.record("rowing", rowing, rate_hz=50)
own = client.sync(wait_s=300).release
result = client.recognizer().push(later, rate_hz=50)[-1]
client.correct(result, "rowing")
client.report(works=True)
client.rotate_token()
uploaded = client.sync().uploaded
client.set_consent(False)
client.export("export.zip")
found = {
    "sdk": actiserv.__file__,
    "newer": own.number > first.number,
    "activity": result.activity,
    "listed": "rowing" in client.activities(),
    "uploaded": uploaded,
    "left": client.pending + len(client.set_aside),
    "exported": "labels.csv" in zipfile.ZipFile("export.zip").namelist(),
}
client.erase()
print(json.dumps(found))
