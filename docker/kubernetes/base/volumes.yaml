apiVersion: v1
kind: PersistentVolumeClaim
metadata: { name: archive }
spec:
  accessModes: [ReadWriteMany]
  resources: { requests: { storage: 1Ti } }
---
# One API pod writes an export, and any may be asked for it.
apiVersion: v1
kind: PersistentVolumeClaim
metadata: { name: exports }
spec:
  accessModes: [ReadWriteMany]
  # HB_EXPORT_MIB, and the room that exports leave free.
  resources: { requests: { storage: 12Gi } }
