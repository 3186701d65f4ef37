apiVersion: apps/v1
kind: Deployment
metadata: { name: api }
spec:
  replicas: 2
  selector: { matchLabels: { app.kubernetes.io/component: api } }
  template:
    metadata:
      labels: { app.kubernetes.io/component: api }
    spec:
      containers:
        - name: hummingbird
          args: [api]
          env:
            - {
                name: HB_ADMIN_PASSWORD,
                valueFrom: { secretKeyRef: { name: hummingbird, key: HB_ADMIN_PASSWORD } },
              }
            - {
                name: DATABASE_REPLICA_URL,
                valueFrom: { secretKeyRef: { name: hummingbird, key: DATABASE_REPLICA_URL, optional: true } },
              }
          ports: [{ name: http, containerPort: 8080, protocol: TCP }]
          # The API and its two exports may each take 512 MiB to read the archive.
          resources:
            requests: { cpu: 250m, memory: 512Mi }
            limits: { memory: 3Gi }
          lifecycle: { preStop: { exec: { command: [sleep, '5'] } } }
          volumeMounts: [{ name: exports, mountPath: /exports }]
      volumes: [{ name: exports, persistentVolumeClaim: { claimName: exports } }]
---
apiVersion: v1
kind: Service
metadata: { name: api }
spec:
  selector: { app.kubernetes.io/component: api }
  ports: [{ name: http, port: 8080, targetPort: http }]
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: { name: api }
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector: { matchLabels: { app.kubernetes.io/component: api } }
