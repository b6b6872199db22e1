{{- range include "flightline.services" . | fromYaml }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
{{ include "flightline.metadata" . }}
spec:
  maxUnavailable: 1
  # An outage of Postgres makes every pod unready, which must not hold up the drain of a node.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {{- toYaml .selector | nindent 6 }}
{{- end }}
