"""Prints the BSS file on standard input as JSON, read by Apache's Avro library. Longs become text."""
import io
import json
import sys

from avro.datafile import DataFileReader
from avro.io import DatumReader

reader = DataFileReader(io.BytesIO(sys.stdin.buffer.read()), DatumReader())
schema = json.loads(reader.get_meta("avro.schema"))
device = next(b for b in schema["fields"][0]["type"] if isinstance(b, dict) and b.get("name") == "device_id")
records = [{**r, "uid": str(r["uid"]) if isinstance(r["uid"], int) else r["uid"]} for r in reader]
json.dump(
    {
        "codec": reader.get_meta("avro.codec").decode(),
        "domains": device["fields"][1]["type"]["symbols"],
        "records": records,
    },
    sys.stdout,
)
