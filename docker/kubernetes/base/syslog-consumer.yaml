apiVersion: apps/v1
kind: Deployment
metadata: { name: syslog-consumer }
spec:
  selector: { matchLabels: { app.kubernetes.io/component: syslog-consumer } }
  template:
    metadata:
      labels: { app.kubernetes.io/component: syslog-consumer }
    spec:
      containers:
        - name: hummingbird
          args: [syslog-consumer]
          resources:
            requests: { cpu: 500m, memory: 512Mi }
            limits: { memory: 2Gi }
---
# The backlog also grows while PostgreSQL is away or slow, which more writers do not mend: keep the maximum low.
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata: { name: syslog-consumer }
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: syslog-consumer }
  minReplicas: 2
  maxReplicas: 4
  metrics:
    - type: External
      external:
        metric: { name: hummingbird_backlog_batches, selector: { matchLabels: { stage: connections } } }
        target: { type: AverageValue, averageValue: '200' }
  behavior:
    scaleUp: { stabilizationWindowSeconds: 60 }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: { name: syslog-consumer }
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector: { matchLabels: { app.kubernetes.io/component: syslog-consumer } }
