apiVersion: apps/v1
kind: StatefulSet
metadata: { name: flow-agent }
spec:
  serviceName: flow-agent
  selector: { matchLabels: { app.kubernetes.io/component: flow-agent } }
  template:
    metadata:
      labels: { app.kubernetes.io/component: flow-agent }
    spec:
      containers:
        - name: hummingbird
          args: [flow-agent]
          ports:
            - { name: flows, containerPort: 2055, protocol: UDP }
---
apiVersion: v1
kind: Service
metadata: { name: flow-agent }
spec:
  type: LoadBalancer
  # A device is known by its address, which the default policy would replace with a node's.
  externalTrafficPolicy: Local
  sessionAffinity: ClientIP
  selector: { app.kubernetes.io/component: flow-agent }
  ports:
    - { name: flows, port: 2055, targetPort: flows, protocol: UDP }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: { name: flow-agent }
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector: { matchLabels: { app.kubernetes.io/component: flow-agent } }
