import { request } from 'node:http';
import { Readable } from 'node:stream';
import { buffer, text } from 'node:stream/consumers';
import { constants, deflateRawSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from '@jest/globals';
import avsc from 'avsc';
import yazl from 'yazl';
import { avroPreamble } from '#bss';
import { MEMORY_LIMIT_MB, peakMegabytes, useStack } from '../support/index.js';

const MIB = 1024 * 1024;
const FRESH_MB = 250;
const [EVENTS, IMPORTS] = ['/v1/events', '/v1/audiences/bombed/imports?mode=add'];
const [COMMANDS, CAMPAIGN_PLAN, SPLITS_PLAN] = [
  '/v1/campaigns/commands',
  '/v1/campaigns/plan',
  '/v1/splits/plan',
];
const OWNERS = {
  events: 'audience-ingest',
  audiences: 'audience-ingest',
  campaigns: 'campaign-sync',
  splits: 'splits-manager',
};
const GZIP = { 'content-encoding': 'gzip' };
const LINES = { 'content-type': 'application/x-ndjson' };
const FILE = { 'content-type': 'application/octet-stream' };

function* repeated(start, filler, mebibytes = Infinity, end = '') {
  yield Buffer.from(start);
  const chunk = Buffer.from(filler.repeat(Math.floor(MIB / filler.length)));
  for (let count = 0; count < mebibytes; count++) yield chunk;
  yield Buffer.from(end);
}

/** Four gigabytes in four megabytes. */
const gzipBomb = (filler) => Array(4096).fill(gzipSync(Buffer.alloc(MIB, filler)));

function avroBomb() {
  const mebibyte = deflateRawSync(Buffer.alloc(MIB), { finishFlush: constants.Z_FULL_FLUSH });
  const block = Buffer.concat([...Array(4096).fill(mebibyte), Buffer.from([3, 0])]);
  const [long, sync] = [avsc.Type.forSchema('long'), Buffer.alloc(16)];
  return [avroPreamble(7), sync, long.toBuffer(1), long.toBuffer(block.length), block, sync];
}

async function workbookBomb(part, start, filler) {
  const link = (type) => `<Relationship Id="${type}" Type="urn:x/${type}" Target="/xl/${type}.xml"/>`;
  const parts = {
    'workbook.xml': ['<workbook><sheets><sheet name="A" r:id="worksheet"/></sheets></workbook>'],
    '_rels/workbook.xml.rels': [
      `<Relationships>${link('worksheet')}${link('sharedStrings')}</Relationships>`,
    ],
    'worksheet.xml': ['<worksheet><sheetData/></worksheet>'],
    'sharedStrings.xml': ['<sst/>'],
    [`${part}.xml`]: repeated(start, filler, 200),
  };
  const zip = new yazl.ZipFile();
  for (const [name, chunks] of Object.entries(parts))
    zip.addReadStream(Readable.from(chunks, { objectMode: false }), `xl/${name}`, { compressionLevel: 1 });
  zip.end();
  return [await buffer(zip.outputStream)];
}

(process.platform === 'linux' ? describe : describe.skip)('within the memory limit', () => {
  const stack = useStack({ services: ['auth-broker', ...new Set(Object.values(OWNERS))], replicas: 1 });

  /** Sends with no stated length, until the answer comes. */
  async function post(url, chunks, headers) {
    const outgoing = request(url, {
      method: 'POST',
      headers: { authorization: `Bearer ${stack.token}`, 'content-type': 'application/json', ...headers },
    });
    Readable.from(chunks).pipe(outgoing);
    const reply = await new Promise((resolve, reject) =>
      outgoing.on('response', resolve).on('error', reject),
    );
    const body = await text(reply);
    outgoing.destroy();
    return { status: reply.statusCode, body };
  }

  test.each([
    ['an endless body', EVENTS, () => repeated('[', '{},'), {}, 413, 'larger than 33554432'],
    ['an endless body', COMMANDS, () => repeated('[', '{},'), {}, 413, 'larger than 33554432'],
    ['an endless body', SPLITS_PLAN, () => repeated('[', '{},'), {}, 413, 'larger than 16777216'],
    ['an endless body', '/v1/splits/pull', () => repeated('[', '{},'), {}, 413, 'larger than 1048576'],
    ['a gzip bomb', EVENTS, () => gzipBomb(' '), GZIP, 413, 'larger than'],
    ['a gzip bomb', CAMPAIGN_PLAN, () => gzipBomb(' '), GZIP, 413, 'larger than'],
    ['too many events', EVENTS, () => repeated('', '{}\n', 31), LINES, 413, '500000 events'],
    ['one huge event', EVENTS, () => repeated('{"traits":[', '{},', 31, '0]}'), {}, 413, '262144 bytes'],
    ['too many values', COMMANDS, () => repeated('{"objects":[', '{},', 31, '{}]}'), {}, 413, 'values'],
    ['too many values', SPLITS_PLAN, () => repeated('{"objects":[', '{},', 15, '{}]}'), {}, 413, 'values'],
    ['too many objects', COMMANDS, () => repeated('{"objects":[', '{},', 2, '{}]}'), {}, 400, '10000 items'],
    [
      'too many manifests',
      COMMANDS,
      () => repeated('{"manifests":[', '{},', 2, '{}]}'),
      {},
      400,
      '10000 items',
    ],
    [
      'too many line items',
      SPLITS_PLAN,
      () => repeated('{"line_items":[', '{},', 2, '{}]}'),
      {},
      400,
      'line_items',
    ],
    ['too much YAML', COMMANDS, () => repeated('{"manifests":"', '- 1\\n', 31, '"}'), {}, 413, 'send a list'],
    ['deep nesting', COMMANDS, () => repeated('', '[', 31), {}, 400, 'deeper than 32'],
    ['an endless line', IMPORTS, () => repeated('uid\n1\n', '1'), FILE, 413, 'longer than 4 MiB'],
    ['an endless quote', IMPORTS, () => repeated('uid,name\n1,"', 'x\n'), FILE, 413, 'longer than 4 MiB'],
    ['a gzipped line', IMPORTS, () => gzipBomb('1'), FILE, 413, 'longer than 4 MiB'],
    ['an Avro block that unpacks without end', IMPORTS, avroBomb, FILE, 413, '64 MiB'],
    ['an endless workbook', IMPORTS, () => repeated('PK\x03\x04', 'x'), FILE, 413, '256 MiB'],
    [
      'an endless cell',
      IMPORTS,
      () => workbookBomb('worksheet', '<worksheet><sheetData><row><c><v>', '1'),
      FILE,
      413,
      'MiB',
    ],
    [
      'too much shared text',
      IMPORTS,
      () => workbookBomb('sharedStrings', '<sst>', `<si><t>${'x'.repeat(1000)}</t></si>`),
      FILE,
      413,
      '128 MiB',
    ],
  ])('%s is refused at %s', async (_name, path, chunks, headers, status, cause) => {
    const [service] = stack.processes(OWNERS[path.split('/')[2]]);
    // Memory that an earlier case freed is not always given back.
    if (peakMegabytes(service.pid) > FRESH_MB) await service.restart();
    const reply = await post(service.url + path, await chunks(), headers);
    expect(reply).toEqual({ status, body: expect.stringContaining(cause) });
    expect(peakMegabytes(service.pid)).toBeLessThan(MEMORY_LIMIT_MB);
  });
});
