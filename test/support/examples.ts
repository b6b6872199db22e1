/** What Xandr should hold after examples/events.jsonl, by segment code. */
export const EXAMPLE_AUDIENCES = {
  vip: [
    'eid:liveramp.com:XY1000ab',
    'idfa:6f9619ff-8b86-4011-b42d-00c04fc964ff',
    'xandr:5727816213491965431',
    'xandr:9007199254740993',
    'xandr:9223372036854775807',
  ],
  churned: ['external:958:customer-1042', 'xandr:4100200300400500600'],
  'cart-abandoners': ['aaid:3f2b8c1e-7d4a-4e9b-a6c5-0b1d2e3f4a5b', 'ifa:atif:81726354091827364'],
};
