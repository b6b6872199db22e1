kind: Source
name: debezium
vendor: debezium
topic: shop.public.members
contact_prefix: 'member:'
ids:
  - { field: xandr_id, type: xandr }
traits: [points]
consent: { field: ads_allowed, opt_out: [false] }
audience: members
