# Maintenance writes the archive, the API searches it, and syslog consumers check late records against it.
# A further volume goes here, and in the CronJob in maintenance.yaml.
apiVersion: apps/v1
kind: Deployment
metadata: { name: any }
spec:
  template:
    spec:
      containers:
        - name: hummingbird
          volumeMounts: [{ name: archive, mountPath: /archive }]
      volumes: [{ name: archive, persistentVolumeClaim: { claimName: archive } }]
