kind: Source
name: hubspot
vendor: hubspot
secret_env: FLIGHTLINE_SOURCE_HUBSPOT
ids:
  - { field: android_ad_id, type: aaid }
traits: [lifecyclestage]
consent: { field: ads_consent, opt_out: [false], opt_in: [true] }
---
kind: Audience
key: customers
where: lifecyclestage == customer
