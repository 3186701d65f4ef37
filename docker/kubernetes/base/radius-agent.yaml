apiVersion: apps/v1
kind: StatefulSet
metadata: { name: radius-agent }
spec:
  serviceName: radius-agent
  selector: { matchLabels: { app.kubernetes.io/component: radius-agent } }
  template:
    metadata:
      labels: { app.kubernetes.io/component: radius-agent }
    spec:
      containers:
        - name: hummingbird
          args: [radius-agent]
          env:
            - {
                name: HB_RADIUS_SECRET,
                valueFrom: { secretKeyRef: { name: hummingbird, key: HB_RADIUS_SECRET } },
              }
            - { name: HB_SECRET_KEY, valueFrom: { secretKeyRef: { name: hummingbird, key: HB_SECRET_KEY } } }
          ports:
            - { name: radius, containerPort: 1813, protocol: UDP }
---
apiVersion: v1
kind: Service
metadata: { name: radius-agent }
spec:
  type: LoadBalancer
  # A device is known by its address, which the default policy would replace with a node's.
  externalTrafficPolicy: Local
  sessionAffinity: ClientIP
  selector: { app.kubernetes.io/component: radius-agent }
  ports:
    - { name: radius, port: 1813, targetPort: radius, protocol: UDP }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: { name: radius-agent }
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector: { matchLabels: { app.kubernetes.io/component: radius-agent } }
