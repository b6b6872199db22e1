import { Injectable } from '@nestjs/common';
import type { SegmentReport, SegmentsReply } from '#contracts';
import { Peers } from '#service';
import { Directory, type KnownKey, type Named, type SplitReferences } from '#splits';
import { XandrClient } from '#xandr';

/** More keys than this do not fit in a URL, so all segments are asked for. */
const MAX_AUDIENCES_IN_QUERY = 100;

type Reference = string | number;

function lowered(reference: Reference): Reference {
  return typeof reference === 'string' ? reference.toLowerCase() : reference;
}

/** Looks up audiences in avro-encoder, and targeting keys in Xandr, by name or by id. */
@Injectable()
export class Names {
  constructor(
    private readonly client: XandrClient,
    private readonly peers: Peers,
  ) {}

  async lookUp(
    references: SplitReferences<Reference>,
    signal?: AbortSignal,
  ): Promise<{ directory: Directory; segments: SegmentReport[] }> {
    const [segments, keys] = await Promise.all([
      this.segments(references.audiences, signal),
      this.keys(references.keys, signal),
    ]);
    const audiences = segments.flatMap(({ audience, segment_id }) =>
      segment_id === null ? [] : [{ name: audience, id: segment_id }],
    );
    return { directory: new Directory(audiences, keys), segments };
  }

  private async segments(wanted: Reference[], signal?: AbortSignal): Promise<SegmentReport[]> {
    if (wanted.length === 0) return [];
    const canFilter =
      wanted.length <= MAX_AUDIENCES_IN_QUERY && wanted.every((each) => typeof each === 'string');
    const query = { audiences: canFilter ? wanted.join() : undefined };
    return (
      await this.peers.call<SegmentsReply>('avro-encoder', 'GET', '/v1/deliveries/segments', {
        query,
        signal,
      })
    ).segments;
  }

  private async keys(wanted: SplitReferences<Reference>['keys'], signal?: AbortSignal): Promise<KnownKey[]> {
    const keys = await this.find(
      'targeting-key',
      wanted.map(({ name }) => name),
      { signal },
    );
    const known: KnownKey[] = [];
    for (const key of keys) {
      const values = wanted
        .filter(({ name }) => name === key.id || lowered(name) === lowered(key.name))
        .flatMap((each) => each.values);
      known.push({
        ...key,
        values: await this.find('targeting-value', values, { signal, query: { targeting_key_id: key.id } }),
      });
    }
    return known;
  }

  /** Stops paging once all are found: a key may have 100,000 values. */
  private async find(
    kind: string,
    wanted: Reference[],
    options: Parameters<XandrClient['list']>[2],
  ): Promise<Named[]> {
    const left = new Set(wanted.map(lowered));
    const found: Named[] = [];
    if (left.size === 0) return found;
    for await (const entry of this.client.list<{ id: Reference; name: Reference }>(
      `/${kind}`,
      kind,
      options,
    )) {
      const [id, name] = [Number(entry.id), String(entry.name)];
      if ([left.delete(id), left.delete(lowered(name))].includes(true)) found.push({ id, name });
      if (left.size === 0) break;
    }
    return found;
  }
}
