# Carries out at once what the console and the API ask for. The CronJob keeps the hours; one run works at a time.
apiVersion: apps/v1
kind: Deployment
metadata: { name: maintenance }
spec:
  replicas: 1
  selector: { matchLabels: { app.kubernetes.io/component: maintenance } }
  template:
    metadata:
      labels: { app.kubernetes.io/component: maintenance }
    spec:
      containers:
        - name: hummingbird
          args: [maintenance]
          # It also runs when it starts, which prepares a new archive.
          env: [{ name: HB_MAINTENANCE_MINUTES, value: '1440' }]
          # Twice HB_ARCHIVE_MEMORY_MIB.
          resources:
            requests: { cpu: 100m, memory: 256Mi }
            limits: { memory: 2Gi }
---
apiVersion: batch/v1
kind: CronJob
metadata: { name: maintenance }
spec:
  schedule: 17 * * * *
  timeZone: Etc/UTC
  concurrencyPolicy: Forbid
  startingDeadlineSeconds: 1800
  jobTemplate:
    spec:
      # The next hour's run takes up whatever failed.
      backoffLimit: 0
      template:
        metadata:
          labels: { app.kubernetes.io/component: scheduled-maintenance }
        spec:
          restartPolicy: Never
          automountServiceAccountToken: false
          enableServiceLinks: false
          securityContext:
            runAsNonRoot: true
            runAsUser: 10001
            runAsGroup: 10001
            fsGroup: 10001
            fsGroupChangePolicy: OnRootMismatch
            seccompProfile: { type: RuntimeDefault }
          containers:
            - name: hummingbird
              image: hummingbird
              args: [maintenance, --scheduled]
              envFrom: [{ configMapRef: { name: settings } }]
              env:
                - {
                    name: DATABASE_URL,
                    valueFrom: { secretKeyRef: { name: hummingbird, key: DATABASE_URL } },
                  }
                - {
                    name: HB_SECRET_KEY,
                    valueFrom: { secretKeyRef: { name: hummingbird, key: HB_SECRET_KEY } },
                  }
              resources:
                requests: { cpu: 100m, memory: 256Mi }
                limits: { memory: 2Gi }
              terminationMessagePolicy: FallbackToLogsOnError
              securityContext:
                allowPrivilegeEscalation: false
                readOnlyRootFilesystem: true
                capabilities: { drop: [ALL] }
              volumeMounts:
                - { name: archive, mountPath: /archive }
                - { name: scratch, mountPath: /data }
          volumes:
            - { name: archive, persistentVolumeClaim: { claimName: archive } }
            - { name: scratch, emptyDir: { sizeLimit: 20Gi } }
