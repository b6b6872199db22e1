{{- if .Values.migration.enabled }}
apiVersion: batch/v1
kind: Job
metadata:
  name: {{ include "flightline.name" . }}-migrate
  labels: {{- include "flightline.labels" . | nindent 4 }}
  annotations:
    helm.sh/hook: pre-install,pre-upgrade
    helm.sh/hook-delete-policy: before-hook-creation,hook-succeeded
spec:
  backoffLimit: 3
  template:
    metadata:
      labels:
        {{- include "flightline.labels" . | nindent 8 }}
        app.kubernetes.io/component: migrate
    spec:
      restartPolicy: Never
      {{- $job := set (deepCopy .Values.defaults) "name" "migrate" }}
      {{- include "flightline.pod" (dict "root" . "service" $job "args" (list "migrate")) | nindent 6 }}
{{- end }}
