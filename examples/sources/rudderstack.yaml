kind: Source
name: rudderstack
vendor: rudderstack
secret_env: FLIGHTLINE_SOURCE_RUDDERSTACK
audience: lapsed
contact: customer_id
ids:
  - { field: android_ad_id, type: aaid }
