import { InvalidInput, quote } from '#identity';
import type { Manifest } from '#manifests';

const IN_ADVERTISER = /^(InsertionOrder|LineItem)\/([1-9]\d{0,9})\/(?:#([1-9]\d{0,14})|([\w.-]{1,255}))$/;
const IN_MEMBER = /^(Audience|TargetingKey|Source)\/([^\s/\0]{1,100})$/;

/** Reads a name as `plan` prints it into the fields of a manifest that name an object. */
export function parseObjectName(text: string): Manifest {
  const [, kind, advertiser, id, code] = IN_ADVERTISER.exec(text) ?? [];
  if (kind)
    return { kind, advertiser_id: Number(advertiser), ...(id ? { id: Number(id) } : { code }) } as Manifest;
  const [, memberKind, name] = IN_MEMBER.exec(text) ?? [];
  if (memberKind)
    return (
      memberKind === 'Audience' ? { kind: memberKind, key: name } : { kind: memberKind, name }
    ) as Manifest;
  throw new InvalidInput(
    'invalid_object',
    `${quote(text)} names no object. Write it as plan does: LineItem/11/CODE, LineItem/11/#ID, ` +
      'InsertionOrder/11/CODE, TargetingKey/NAME, Source/NAME or Audience/KEY',
  );
}
