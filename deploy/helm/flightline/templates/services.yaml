{{- range include "flightline.services" . | fromYaml }}
---
apiVersion: v1
kind: Service
{{ include "flightline.metadata" . }}
spec:
  selector: {{- toYaml .selector | nindent 4 }}
  ports:
    - { name: http, port: 8080, targetPort: http }
{{- end }}
