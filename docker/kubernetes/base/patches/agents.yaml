# A spool holds records that are nowhere else, so each agent has a volume that outlives its pod.
apiVersion: apps/v1
kind: StatefulSet
metadata: { name: any }
spec:
  replicas: 2
  podManagementPolicy: Parallel
  # Time for the load balancer to find one before the next stops.
  minReadySeconds: 30
  template:
    spec:
      terminationGracePeriodSeconds: 60
      containers:
        - name: hummingbird
          # No limit on CPU: datagrams overflow while a process is throttled.
          resources:
            requests: { cpu: 500m, memory: 256Mi }
            limits: { memory: 1Gi }
          # It goes on listening until the load balancer has stopped sending.
          lifecycle: { preStop: { exec: { command: [sleep, '30'] } } }
          volumeMounts: [{ name: spool, mountPath: /data }]
  volumeClaimTemplates:
    - metadata: { name: spool }
      spec:
        accessModes: [ReadWriteOnce]
        # HB_SPOOL_MIB, and the room that a spool leaves free.
        resources: { requests: { storage: 6Gi } }
