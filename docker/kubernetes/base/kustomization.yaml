apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: hummingbird

labels:
  - pairs: { app.kubernetes.io/name: hummingbird }
    includeSelectors: true

resources:
  - namespace.yaml
  - volumes.yaml
  - migrate.yaml
  - syslog-agent.yaml
  - radius-agent.yaml
  - flow-agent.yaml
  - correlator.yaml
  - syslog-consumer.yaml
  - radius-consumer.yaml
  - maintenance.yaml
  - api.yaml

configMapGenerator:
  - name: settings
    literals: [HB_LOG_FORMAT=json]
    # So that an upgrade can apply the Job with its settings, and nothing else.
    options: { labels: { app.kubernetes.io/component: migrate } }

# Each workload's file holds what is its own. The CronJob's pod lies deeper, and is written out in full.
patches:
  - path: patches/every-pod.yaml
    target: { kind: Deployment|StatefulSet|Job }
  - path: patches/every-app.yaml
    target: { kind: Deployment|StatefulSet }
  - path: patches/agents.yaml
    target: { kind: StatefulSet }
  - path: patches/database.yaml
    target: { kind: Deployment|Job }
  - path: patches/archive.yaml
    target: { kind: Deployment, name: api|syslog-consumer|maintenance }
