import { DEVICE_DOMAINS, InvalidInput, parseUserId, parseUserKey, toUserKey } from '#identity';

function keyIfValid(parse: () => Parameters<typeof toUserKey>[0]): string[] {
  try {
    return [toUserKey(parse())];
  } catch (error) {
    if (error instanceof InvalidInput) return [];
    throw error;
  }
}

/** The users that a typed ID may stand for: the one that its prefix names, or every type that its form fits. */
export function candidateKeys(id: string): string[] {
  if (id.includes(':')) return keyIfValid(() => parseUserKey(id));
  return ['xandr', ...DEVICE_DOMAINS].flatMap((type) => keyIfValid(() => parseUserId({ type, id })));
}
