apiVersion: apps/v1
kind: Deployment
metadata: { name: radius-consumer }
spec:
  selector: { matchLabels: { app.kubernetes.io/component: radius-consumer } }
  template:
    metadata:
      labels: { app.kubernetes.io/component: radius-consumer }
    spec:
      containers:
        - name: hummingbird
          args: [radius-consumer]
          resources:
            requests: { cpu: 100m, memory: 256Mi }
            limits: { memory: 1Gi }
---
# The backlog also grows while PostgreSQL is away or slow, which more writers do not mend: keep the maximum low.
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata: { name: radius-consumer }
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: radius-consumer }
  minReplicas: 2
  maxReplicas: 3
  metrics:
    - type: External
      external:
        metric: { name: hummingbird_backlog_batches, selector: { matchLabels: { stage: sessions } } }
        target: { type: AverageValue, averageValue: '200' }
  behavior:
    scaleUp: { stabilizationWindowSeconds: 60 }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: { name: radius-consumer }
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector: { matchLabels: { app.kubernetes.io/component: radius-consumer } }
