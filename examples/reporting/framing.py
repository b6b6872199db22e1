"""Decodes a value from any of Flightline's topics, in either of its two framings."""

import base64
import io
import json
import re
import urllib.parse
import urllib.request
from pathlib import Path
from typing import Any, Optional

import avro.io
import avro.schema

SINGLE_OBJECT_MARKER = b"\xc3\x01"
CONFLUENT_MARKER = b"\x00"
CRC_64_AVRO = 0xC15D213AA4D7A795


def fingerprint(schema: avro.schema.Schema) -> bytes:
    # Avro 1.11 for Python leaves a logical type as {"type":"long"}, where the specification has "long".
    canonical = re.sub(r'\{"type":("\w+")\}', r"\1", schema.canonical_form)
    crc = CRC_64_AVRO
    for byte in canonical.encode():
        crc ^= byte
        for _ in range(8):
            crc = (crc >> 1) ^ (CRC_64_AVRO if crc & 1 else 0)
    return crc.to_bytes(8, "little")


def fetch_schema(registry: str, schema_id: int) -> avro.schema.Schema:
    url = urllib.parse.urlsplit(registry)
    credentials, _, host = url.netloc.rpartition("@")
    request = urllib.request.Request(f"{url.scheme}://{host}{url.path.rstrip('/')}/schemas/ids/{schema_id}")
    if credentials:
        basic = base64.b64encode(urllib.parse.unquote_to_bytes(credentials)).decode()
        request.add_header("Authorization", f"Basic {basic}")
    with urllib.request.urlopen(request, timeout=30) as reply:
        return avro.schema.parse(json.load(reply)["schema"])


class Decoder:
    def __init__(self, schema_files: list[Path], registry: Optional[str]) -> None:
        self.registry = registry
        schemas = [avro.schema.parse(path.read_text(encoding="utf-8")) for path in schema_files]
        self.readers = {SINGLE_OBJECT_MARKER + fingerprint(each): avro.io.DatumReader(each) for each in schemas}

    def decode(self, value: bytes) -> dict[str, Any]:
        header = value[: 5 if value.startswith(CONFLUENT_MARKER) else 10]
        if header not in self.readers:
            self.readers[header] = avro.io.DatumReader(self.find_schema(header))
        return self.readers[header].read(avro.io.BinaryDecoder(io.BytesIO(value[len(header) :])))

    def find_schema(self, header: bytes) -> avro.schema.Schema:
        if not header.startswith(CONFLUENT_MARKER):
            raise LookupError(f"no schema fits the header {header.hex()}; pass its .avsc with --schema")
        if not self.registry:
            raise LookupError("the topic has Confluent's framing; pass --registry")
        return fetch_schema(self.registry, int.from_bytes(header[1:], "big"))
