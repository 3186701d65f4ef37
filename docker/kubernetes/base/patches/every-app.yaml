apiVersion: apps/v1
kind: Deployment
metadata: { name: any }
spec:
  template:
    spec:
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector: { matchLabels: { app.kubernetes.io/name: hummingbird } }
          matchLabelKeys: [app.kubernetes.io/component]
      containers:
        - name: hummingbird
          env:
            - { name: REDIS_URL, valueFrom: { secretKeyRef: { name: hummingbird, key: REDIS_URL } } }
          ports: [{ name: metrics, containerPort: 9464, protocol: TCP }]
          startupProbe:
            httpGet: { path: /health/live, port: metrics }
            periodSeconds: 2
            failureThreshold: 60
          # Slow to give up, as a killed agent loses what it holds.
          livenessProbe:
            httpGet: { path: /health/live, port: metrics }
            timeoutSeconds: 5
            failureThreshold: 6
          # Of this app alone. The API's /health/ready on port 8080 is of the whole installation.
          readinessProbe:
            httpGet: { path: /health/ready, port: metrics }
            periodSeconds: 5
            timeoutSeconds: 5
