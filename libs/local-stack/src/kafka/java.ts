import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { run } from '../processes/launch.js';

const OLDEST_JAVA = 17;
const CURE = 'install it (apt install default-jre-headless, brew install openjdk) or set JAVA_HOME';

/** The first `java` that is new enough: JAVA_HOME's, then the one on the PATH. */
export async function findJava(env: NodeJS.ProcessEnv = process.env): Promise<string> {
  const inHome = env.JAVA_HOME && join(env.JAVA_HOME, 'bin', 'java');
  let found = 'none was found';
  for (const java of inHome && existsSync(inHome) ? [inHome, 'java'] : ['java']) {
    const result = await run(java, ['-version'], { env }).catch(() => undefined);
    const major = /version "(?:1\.)?(\d+)/.exec(result?.output ?? '')?.[1];
    if (Number(major) >= OLDEST_JAVA) return java;
    if (major) found = `this is Java ${major}`;
  }
  throw new Error(`The local Kafka needs Java ${OLDEST_JAVA} or later and ${found}: ${CURE}.`);
}
