{{- $policy := .Values.networkPolicy }}
{{- if $policy.enabled }}
{{- if and (or .Values.ingress.enabled .Values.serviceMonitor.enabled) (not $policy.from) }}
{{- fail "the network policies would shut out your ingress controller and Prometheus: list them in networkPolicy.from" }}
{{- end }}
{{- $ownPods := dict "podSelector" (dict "matchLabels" (include "flightline.selector" . | fromYaml)) }}
{{- range include "flightline.services" . | fromYaml }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
{{ include "flightline.metadata" . }}
spec:
  podSelector:
    matchLabels: {{- toYaml .selector | nindent 6 }}
  policyTypes: [Ingress{{ if $policy.egress }}, Egress{{ end }}]
  ingress:
    - from: {{- prepend $policy.from $ownPods | toYaml | nindent 8 }}
      ports: [{ port: 8080, protocol: TCP }]
  {{- with $policy.egress }}
  egress:
    - to: [{{ toJson $ownPods }}]
      ports: [{ port: 8080, protocol: TCP }]
    - ports: [{ port: 53, protocol: UDP }, { port: 53, protocol: TCP }]
    {{- toYaml . | nindent 4 }}
  {{- end }}
{{- end }}
{{- end }}
