# All but the agents, which listen to the network and are given no way into PostgreSQL.
apiVersion: apps/v1
kind: Deployment
metadata: { name: any }
spec:
  template:
    spec:
      containers:
        - name: hummingbird
          env:
            - { name: DATABASE_URL, valueFrom: { secretKeyRef: { name: hummingbird, key: DATABASE_URL } } }
            - { name: HB_SECRET_KEY, valueFrom: { secretKeyRef: { name: hummingbird, key: HB_SECRET_KEY } } }
          # Maintenance sorts here. Nothing in it needs to last.
          volumeMounts: [{ name: scratch, mountPath: /data }]
      volumes: [{ name: scratch, emptyDir: { sizeLimit: 20Gi } }]
