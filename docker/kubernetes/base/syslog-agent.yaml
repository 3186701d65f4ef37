apiVersion: apps/v1
kind: StatefulSet
metadata: { name: syslog-agent }
spec:
  serviceName: syslog-agent
  selector: { matchLabels: { app.kubernetes.io/component: syslog-agent } }
  template:
    metadata:
      labels: { app.kubernetes.io/component: syslog-agent }
    spec:
      containers:
        - name: hummingbird
          args: [syslog-agent]
          ports:
            - { name: syslog-udp, containerPort: 5514, protocol: UDP }
            - { name: syslog-tcp, containerPort: 5514, protocol: TCP }
            - { name: syslog-tls, containerPort: 6514, protocol: TCP }
---
apiVersion: v1
kind: Service
metadata: { name: syslog-agent }
spec:
  type: LoadBalancer
  # A device is known by its address, which the default policy would replace with a node's.
  externalTrafficPolicy: Local
  sessionAffinity: ClientIP
  selector: { app.kubernetes.io/component: syslog-agent }
  ports:
    - { name: syslog-udp, port: 5514, targetPort: syslog-udp, protocol: UDP }
    - { name: syslog-tcp, port: 5514, targetPort: syslog-tcp, protocol: TCP }
    - { name: syslog-tls, port: 6514, targetPort: syslog-tls, protocol: TCP }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: { name: syslog-agent }
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector: { matchLabels: { app.kubernetes.io/component: syslog-agent } }
