# Apps migrate too, under the same lock, so nothing waits for this. Run first, it shows a failure before any pod is replaced.
apiVersion: batch/v1
kind: Job
metadata:
  name: migrate
  labels: { app.kubernetes.io/component: migrate }
spec:
  backoffLimit: 4
  # A Job cannot be changed, so it must be gone before the next version's.
  ttlSecondsAfterFinished: 600
  template:
    metadata:
      labels: { app.kubernetes.io/component: migrate }
    spec:
      restartPolicy: Never
      containers:
        - name: hummingbird
          args: [migrate]
          resources:
            requests: { cpu: 100m, memory: 128Mi }
            limits: { memory: 512Mi }
