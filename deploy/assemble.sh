#!/bin/sh
# Lays out a production-only install of a built checkout in the folder $1: what the image holds.
set -eu
mkdir -p "$1/dist"
target=$(cd "$1" && pwd)
cd "$(dirname "$0")/.."
cp -R .npmrc LICENSE package.json package-lock.json bin scripts "$target"
cp -R dist/apps dist/libs "$target/dist"
cd "$target"
# The local Postgres and the pinned Node. --omit=optional would drop the native Kafka codecs with them.
npm pkg delete optionalDependencies devDependencies scripts
npm ci --omit=dev --ignore-scripts --prefer-offline --no-audit --no-fund
