kind: Source
name: segment
vendor: segment
secret_env: FLIGHTLINE_SOURCE_SEGMENT
traits: [plan]
consent: { field: context.consent.categoryPreferences.Advertising, opt_out: [false] }
