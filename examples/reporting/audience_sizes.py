#!/usr/bin/python3
"""Rebuilds the size of each audience from Flightline's topic membership.changes.

Needs Debian's python3-confluent-kafka and python3-avro. Reads to the topic's present end, prints and exits.
"""

import argparse
import json
import os
import sqlite3
import sys
import time
from pathlib import Path
from typing import Iterator

from confluent_kafka import Consumer, KafkaException, Message, TopicPartition

from framing import Decoder

SCHEMA = "libs/contracts/src/audiences/membership-change.avsc"
TIMEOUT_SECONDS = 30

TABLES = """
CREATE TABLE IF NOT EXISTS memberships (
  audience, user_key, version, action, starts_at, expires_at, PRIMARY KEY (audience, user_key)) WITHOUT ROWID;
CREATE TABLE IF NOT EXISTS offsets (topic, part, next, PRIMARY KEY (topic, part));
"""
# The highest version wins, so a repeat changes nothing. A removal stays as a row, to outrank a repeated add.
APPLY = """
INSERT INTO memberships VALUES (:audience, :user_key, :version, :action, :starts_at, :expires_at)
ON CONFLICT (audience, user_key) DO UPDATE
SET (version, action, starts_at, expires_at) = (:version, :action, :starts_at, :expires_at)
WHERE :version > version
"""
SIZES = """
SELECT audience, sum(action = 'add' AND ifnull(starts_at <= :now, 1) AND ifnull(expires_at > :now, 1))
FROM memberships GROUP BY audience ORDER BY audience
"""


def setting(text: str) -> tuple[str, str]:
    name, value = text.split("=", 1)
    return name, value


def parse_arguments() -> argparse.Namespace:
    root = Path(__file__).resolve().parents[2]
    schemas = [path for path in (root / SCHEMA, root / "dist" / SCHEMA) if path.exists()]
    env = os.environ.get
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--brokers", default=env("KAFKA_BROKERS"), required=not env("KAFKA_BROKERS"))
    parser.add_argument("--prefix", default=env("FLIGHTLINE_TOPIC_PREFIX") or "flightline.")
    parser.add_argument("--registry", default=env("SCHEMA_REGISTRY_URL"), help="for Confluent's framing")
    parser.add_argument("--schema", action="append", type=Path, default=schemas, help="a further .avsc")
    parser.add_argument("--state", default="", help="a SQLite file that carries on from the last run")
    parser.add_argument("-X", action="append", type=setting, default=[], metavar="NAME=VALUE", help="for librdkafka")
    parser.add_argument("--json", action="store_true")
    return parser.parse_args()


def read_to_end(consumer: Consumer, topic: str, saved: dict[int, int]) -> Iterator[Message]:
    partitions = consumer.list_topics(timeout=TIMEOUT_SECONDS).topics.get(topic)
    if partitions is None:
        raise LookupError(f"there is no topic {topic}; check --prefix")
    starts, ends = [], {}
    for number in partitions.partitions:
        low, high = consumer.get_watermark_offsets(TopicPartition(topic, number), timeout=TIMEOUT_SECONDS)
        start = max(low, saved.get(number, 0))
        if low > saved.get(number, 0):
            print(f"partition {number} has dropped unread changes: see `flightline resync`", file=sys.stderr)
        if start < high:
            starts.append(TopicPartition(topic, number, start))
            ends[number] = high
    consumer.assign(starts)
    while ends:
        message = consumer.poll(TIMEOUT_SECONDS)
        if message is None:
            raise TimeoutError(f"Kafka sent nothing for {TIMEOUT_SECONDS} seconds")
        if message.error():
            raise KafkaException(message.error())
        yield message
        if message.offset() + 1 >= ends.get(message.partition(), 0):
            ends.pop(message.partition(), None)


def catch_up(database: sqlite3.Connection, arguments: argparse.Namespace) -> None:
    topic = arguments.prefix + "membership.changes"
    decoder = Decoder(arguments.schema, arguments.registry)
    settings = {"bootstrap.servers": arguments.brokers, "group.id": "audience-sizes", "enable.auto.commit": False}
    consumer = Consumer(settings | dict(arguments.X))
    offsets = dict(database.execute("SELECT part, next FROM offsets WHERE topic = ?", [topic]))
    try:
        # Offsets are saved in one transaction with the rows that they lead to.
        with database:
            for message in read_to_end(consumer, topic, dict(offsets)):
                change = decoder.decode(message.value())
                times = {name: change[name] and change[name].timestamp() for name in ("starts_at", "expires_at")}
                database.execute(APPLY, change | times)
                offsets[message.partition()] = message.offset() + 1
            database.executemany("REPLACE INTO offsets VALUES (?, ?, ?)", [(topic, *each) for each in offsets.items()])
    finally:
        consumer.close()


def main() -> None:
    arguments = parse_arguments()
    database = sqlite3.connect(arguments.state)
    database.executescript(TABLES)
    catch_up(database, arguments)
    sizes = dict(database.execute(SIZES, {"now": time.time()}))
    if arguments.json:
        print(json.dumps(sizes))
    else:
        for audience, size in sizes.items():
            print(f"{audience}\t{size}")


if __name__ == "__main__":
    try:
        main()
    except (KafkaException, LookupError, OSError, ValueError, sqlite3.Error) as error:
        sys.exit(f"audience_sizes: {error}")
