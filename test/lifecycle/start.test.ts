import { expect, test } from '@jest/globals';
import { runCli, useWorkspace } from '../support/index.js';

const workspace = useWorkspace();
const serve = (service, env) => runCli(['serve', service, '--port', '0'], { env });

test('all bad settings are reported at once, without their values', async () => {
  const env = {
    DATABASE_URL: 'mysql://user:hunter2@127.0.0.1/db',
    KAFKA_BROKERS: 'no-port',
    KAFKA_SASL_MECHANISM: 'PLAIN',
    XANDR_MEMBER_ID: 'abc',
    FLIGHTLINE_UPLOAD_INTERVAL: 'often',
  };
  const { code, stderr } = await serve('avro-encoder', env);
  expect(code).toBe(1);
  for (const name of [...Object.keys(env), 'XANDR_API_URL', 'FLIGHTLINE_ADMIN_TOKEN'])
    expect(stderr).toContain(name);
  expect(stderr).not.toContain('hunter2');
});

test('of several migrations at once on an empty database, all succeed and one does the work', async () => {
  const runs = await Promise.all([1, 2, 3].map(() => runCli(['migrate'], { env: workspace.env })));
  expect(runs).toMatchObject([{ code: 0 }, { code: 0 }, { code: 0 }]);
  for (const service of ['auth-broker', 'audience-ingest', 'avro-encoder']) {
    expect(runs.filter(({ stdout }) => stdout.includes(`${service}: ran `))).toHaveLength(1);
  }
});

test('a schema from a later release is refused, by name', async () => {
  await workspace.sql(
    "INSERT INTO audience_ingest.migrations (timestamp, name) VALUES (9000000000000, 'Later9000000000000')",
  );
  const env = { ...workspace.env, FLIGHTLINE_ADMIN_TOKEN: 'token', XANDR_MEMBER_ID: '958' };
  for (const result of await Promise.all([serve('audience-ingest', env), runCli(['migrate'], { env })])) {
    expect(result).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/newer than this release.*Later9/),
    });
  }
});
