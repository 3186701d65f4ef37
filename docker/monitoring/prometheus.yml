# Scrapes `hummingbird up` on this machine. For single apps, list each one's metrics port under the same job.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: hummingbird
    static_configs:
      - targets: ['127.0.0.1:9464']
