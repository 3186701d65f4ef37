# What differs from site to site. Copy this file, or edit it; docs/install.md has the steps.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: hummingbird
resources: [base]

images:
  - name: hummingbird
    newName: registry.example.org/hummingbird
    newTag: 0.1.0

# Any setting of .env.example that is no secret. A change restarts the pods.
configMapGenerator:
  - name: settings
    behavior: merge
    literals:
      # The agents' load balancers, for the console to show.
      - HB_AGENT_ADDRESSES=none
      # The ingress controller's pods, so that rate limits and the audit trail get each user's own address.
      - HB_TRUSTED_PROXIES=none

patches:
  # A storage class that several nodes can mount at once, such as NFS or CephFS.
  - target: { kind: PersistentVolumeClaim }
    patch: |
      - { op: add, path: /spec/storageClassName, value: shared }
