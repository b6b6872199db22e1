export interface User {
  /** As the sandbox names it. */
  key: string;
  /** As an event names it. */
  id: object;
}

const LARGEST_XANDR_ID = 2n ** 63n - 1n;

function uuidOf(number: number): string {
  return `${number.toString(16).padStart(8, '0')}-abcd-4def-8abc-00000000cafe`;
}

/** The one user with this number. Neighbouring Xandr IDs differ only in digits that a double would lose. */
export function userNumbered(number: number, upperCase = false): User {
  const uuid = uuidOf(number);
  const device = (type: string): User => ({
    key: `${type}:${uuid}`,
    id: { type, id: upperCase ? uuid.toUpperCase() : uuid },
  });
  const sort = number % 20;
  if (sort < 3) return device('idfa');
  if (sort < 6) return device('aaid');
  if (sort === 6) return device(number % 400 === 6 ? 'tifa' : 'rida');
  if (sort === 7) return { key: `ifa:atif:${uuid}`, id: { type: 'ifa', ifa_type: 'atif', id: uuid } };
  if (sort === 8)
    return { key: `external:958:c${number}`, id: { type: 'external', member_id: 958, id: `c${number}` } };
  if (sort === 9)
    return {
      key: `eid:liveramp.com:XY${number}`,
      id: { type: 'eid', source: 'liveramp.com', id: `XY${number}` },
    };
  const id = String(LARGEST_XANDR_ID - BigInt(number));
  return { key: `xandr:${id}`, id: { type: 'xandr', id } };
}
