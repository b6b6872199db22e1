kind: Source
name: cloudevents
vendor: cloudevents
secret_env: FLIGHTLINE_SOURCE_CLOUDEVENTS
only: [com.example.audience]
traits: [tier]
