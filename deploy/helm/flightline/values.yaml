# No secret goes in this file. A `{name, key}` pair points into a Secret of yours; an empty name means unused.

image:
  # Required: build deploy/Dockerfile and push it to a registry of yours.
  repository: ''
  # The chart's appVersion if empty.
  tag: ''
  pullPolicy: IfNotPresent
imagePullSecrets: []

# Required. The first bearer token, which the services also use with each other.
adminToken: { name: '', key: admin-token }
# Encrypts what auth-broker stores. Set it, or else a new admin token makes that unreadable.
encryptionKey: { name: '', key: encryption-key }
# Lets a service lease the Xandr token. Derived from the admin token if unused.
leaseToken: { name: '', key: lease-token }
# Keys the hashes of opt-outs, and can never change. Generated and kept in Postgres if unused.
suppressionKey: { name: '', key: suppression-key }

xandr:
  # The first three are required.
  apiUrl: ''
  memberId: null
  username: ''
  # A key with its name, or a password. Only auth-broker gets them.
  keyName: ''
  privateKey: { name: '', key: private-key.pem }
  password: { name: '', key: password }

database:
  # Required: postgres://user:password@host:5432/database?sslmode=verify-full
  url: { name: '', key: database-url }
  # For a server whose certificate is not from a public authority.
  ca: { name: '', key: ca.crt }
  # Connections for each pod.
  poolSize: 10

kafka:
  # Required: host:port of each.
  brokers: []
  topicPrefix: flightline.
  # These two apply when a topic is created. null is the broker's default replication.
  partitions: 6
  replication: 3
  tls:
    enabled: false
    ca: { name: '', key: ca.crt }
    clientCertificate: { name: '', key: tls.crt }
    clientKey: { name: '', key: tls.key }
  sasl:
    # PLAIN, SCRAM-SHA-256 or SCRAM-SHA-512.
    mechanism: ''
    username: { name: '', key: username }
    password: { name: '', key: password }
  # A Secret, since the URL may hold a password.
  schemaRegistryUrl: { name: '', key: schema-registry-url }

# For every service. Each key can be set again under `services.NAME`: maps are merged, lists replaced.
defaults:
  replicas: 2
  resources:
    requests: { cpu: 100m, memory: 256Mi }
    limits: { memory: 1Gi }
  # Other settings, such as FLIGHTLINE_LOG_LEVEL: debug.
  env: {}
  # Settings from Secrets, such as FLIGHTLINE_SOURCE_SEGMENT: { name: webhooks, key: segment }.
  secretEnv: {}
  podAnnotations: {}
  podLabels: {}
  nodeSelector: {}
  tolerations: []
  affinity: {}
  priorityClassName: ''

services:
  auth-broker: {}
  audience-ingest:
    resources:
      requests: { cpu: 500m, memory: 512Mi }
      limits: { memory: 2Gi }
  avro-encoder:
    resources:
      requests: { cpu: 500m, memory: 512Mi }
      limits: { memory: 2Gi }
  campaign-sync: {}
  splits-manager: {}

migration:
  # Runs before each install and upgrade. Without it, the services migrate as they start.
  enabled: true

ingress:
  enabled: false
  className: ''
  host: ''
  tlsSecretName: ''
  annotations: {}

networkPolicy:
  enabled: true
  # Who may call the services besides each other: your ingress controller, Prometheus, a CRM in the cluster.
  from: []
  # If not empty, pods reach only DNS, each other and what these rules allow.
  egress: []

serviceMonitor:
  enabled: false
  interval: 30s
  labels: {}

# Scales each consumer between its `replicas` and maxReplicas by the lag on its main topic.
keda:
  enabled: false
  maxReplicas: 6
  lagThreshold: 20000
