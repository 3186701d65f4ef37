# A job for a Prometheus in the cluster, named as the rules in docker/monitoring expect.
scrape_configs:
  - job_name: hummingbird
    scrape_interval: 15s
    kubernetes_sd_configs:
      - role: pod
        namespaces: { names: [hummingbird] }
    relabel_configs:
      - { source_labels: [__meta_kubernetes_pod_container_port_name], regex: metrics, action: keep }
      - { source_labels: [__meta_kubernetes_namespace], target_label: namespace }
      - { source_labels: [__meta_kubernetes_pod_name], target_label: instance }
