apiVersion: v2
name: flightline
description: Keeps a Xandr (Microsoft Monetize) seat in step with a CRM.
type: application
version: 0.1.0
appVersion: 0.1.0
kubeVersion: '>=1.27.0-0'
