apiVersion: apps/v1
kind: Deployment
metadata: { name: correlator }
spec:
  selector: { matchLabels: { app.kubernetes.io/component: correlator } }
  template:
    metadata:
      labels: { app.kubernetes.io/component: correlator }
    spec:
      containers:
        - name: hummingbird
          args: [correlator]
          resources:
            requests: { cpu: 500m, memory: 512Mi }
            limits: { memory: 2Gi }
---
# Correlators take turns on each shard, so raise HB_SHARDS along with maxReplicas.
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata: { name: correlator }
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: correlator }
  minReplicas: 2
  maxReplicas: 4
  metrics:
    - type: External
      external:
        metric: { name: hummingbird_backlog_batches, selector: { matchLabels: { stage: queue } } }
        target: { type: AverageValue, averageValue: '50' }
  behavior:
    scaleUp: { stabilizationWindowSeconds: 60 }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: { name: correlator }
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector: { matchLabels: { app.kubernetes.io/component: correlator } }
