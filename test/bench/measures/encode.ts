import { open, readdir, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { bssSchema } from '#bss';
import { findJava, launch, mavenArtifacts } from '#local-stack';
import { avroJsonLine, digestOfFile, digestOfUsers } from '../data/avro-users.js';
import { writeLines } from '../data/files.js';
import { median, secondsOf, type Bench } from '../rig/bench.js';
import { measureCli } from '../rig/usage.js';

const ROUNDS = 3;

/** `avro-tools fromjson --codec deflate`, ready to run on an input and an output. */
async function avroTools(dir: string): Promise<(input: string, output: string) => Promise<void>> {
  const pom = new URL('avro-tools.pom.xml', import.meta.url);
  const folder = await mavenArtifacts('avro-tools', pom, { onProgress: console.error });
  const [java, jar, schema] = [
    await findJava(),
    join(folder, (await readdir(folder))[0]!),
    join(dir, 'bss.avsc'),
  ];
  await writeFile(schema, JSON.stringify(bssSchema(7)));
  return async (input, output) => {
    const file = await open(output, 'w');
    const args = ['-jar', jar, 'fromjson', '--codec', 'deflate', '--schema-file', schema, input];
    const code = await (await launch(java, args, { stdio: ['ignore', file.fd, 'ignore'] })).exited;
    await file.close();
    if (code !== 0) throw new Error(`avro-tools ended with ${code}`);
  };
}

/** Both encoders take turns on the same input. The times are medians. */
export async function encodeRace(
  bench: Bench,
): Promise<{ theirSeconds: number; speed: number; size: number }> {
  const { dir, seeded, report } = bench;
  const [input, theirs, ours] = [join(dir, 'users.jsonl'), join(dir, 'theirs.avro'), join(dir, 'ours.avro')];
  const count = bench.scaled(1_000_000);
  await writeLines(input, count, (index) => avroJsonLine(seeded, index));
  const fromJson = await avroTools(dir);
  const rounds = [];
  for (let round = 0; round < ROUNDS; round++)
    rounds.push({
      theirSeconds: await secondsOf(() => fromJson(input, theirs)),
      ...(await measureCli(['encode', input, '-o', ours])),
    });

  const expected = digestOfUsers(seeded, count);
  (await digestOfFile(theirs)).assertEquals(expected, "avro-tools' file");
  (await digestOfFile(ours)).assertEquals(expected, "encode's file");
  const theirSeconds = median(rounds.map((round) => round.theirSeconds));
  const seconds = median(rounds.map((round) => round.seconds));
  report.add('baseline: avro-tools fromjson', theirSeconds, 's');
  report.add('encode: the whole process', seconds, 's');
  report.memory('encode', Math.max(...rounds.map((round) => round.megabytes)));
  return {
    theirSeconds,
    speed: theirSeconds / seconds,
    size: (await stat(ours)).size / (await stat(theirs)).size,
  };
}

export async function encode(bench: Bench): Promise<void> {
  const { speed, size } = await bench.once(encodeRace);
  bench.report.add("encode: speed against avro-tools'", speed, 'times', { atLeast: 3 });
  bench.report.add("encode: file size against avro-tools'", size, 'times', { atMost: 1.05 });
}
