# Alerts on HummingBird, for Prometheus. One job is one installation; docs/monitoring.md has the scrape configuration.
# Every replica of the API reports the same figures for the whole installation, so those are taken with max.
groups:
  - name: hummingbird-apps
    rules:
      - alert: HummingBirdTargetDown
        expr: up{job=~".*hummingbird.*"} == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: 'Prometheus cannot scrape {{ $labels.instance }}.'
          description: 'Check that it runs, and HB_METRICS_HOST and HB_METRICS_PORT.'

      - alert: HummingBirdAppNotReady
        expr: hummingbird_ready == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: 'The {{ $labels.app }} on {{ $labels.instance }} cannot do its job.'
          description: '/health/ready on its metrics port says why.'

      - alert: HummingBirdAppNotRunning
        expr: |
          max by (job, name) (hummingbird_running_processes{name!~"maintenance|flow-agent"}) == 0
          or (
            max by (job, name) (hummingbird_running_processes{name="flow-agent"}) == 0
            and on (job) hummingbird_device_messages_total{channel="flow"}
          )
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: 'No {{ $labels.name }} is running.'
          description: 'Start it, and read its log.'

      - alert: HummingBirdAppRestarting
        expr: changes(process_start_time_seconds[15m]) > 2 and on (job, instance, app) hummingbird_ready
        labels: { severity: warning }
        annotations:
          summary: 'The {{ $labels.app }} on {{ $labels.instance }} keeps starting again.'
          description: 'Read its log.'

      - alert: HummingBirdServerAway
        expr: max by (job, server) (hummingbird_server_up) == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: 'No app gets an answer from {{ $labels.server }}.'
          description: 'Bring it back before the spools or Redis fill. hummingbird check says why it cannot be reached.'

      - alert: HummingBirdApiFailing
        expr: |
          sum by (job) (rate(hummingbird_http_responses_total{status="5xx"}[5m]))
          / sum by (job) (rate(hummingbird_http_responses_total[5m])) > 0.05
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: 'The API fails {{ $value | humanizePercentage }} of its requests.'
          description: "Read the API's log."

      - alert: HummingBirdLookupsSlow
        expr: |
          histogram_quantile(0.9, sum by (job, le) (
            rate(hummingbird_http_request_duration_seconds_bucket{route="POST /api/v1/lookups"}[10m])
          )) > 2.5
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: 'One look-up in ten takes over {{ $value | humanizeDuration }}.'
          description: "Look at PostgreSQL's load, and at the archive's disks."

  - name: hummingbird-loss
    rules:
      - alert: HummingBirdMessagesDropped
        expr: sum by (job, channel, reason) (increase(hummingbird_received_messages_total{outcome="dropped"}[5m])) > 0
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.channel }} messages are being lost: {{ $labels.reason }}.'
          description: 'For kernel, raise net.core.rmem_max or send over TCP. For buffer-full, bring Redis back or free the disk.'

      - alert: HummingBirdGapRecorded
        expr: max by (job) (increase(hummingbird_lost_messages_total[15m])) > 0
        labels: { severity: warning }
        annotations:
          summary: 'A gap in the logs has been recorded.'
          description: 'The Coverage page shows its devices and minutes. Look-ups in it carry a warning.'

      - alert: HummingBirdRecordsSetAside
        expr: max by (job) (hummingbird_set_aside_batches) > 0 or max by (job) (hummingbird_set_aside_records) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: 'Some records could not be applied or stored.'
          description: 'They are kept. hummingbird status says where.'

  - name: hummingbird-backlog
    rules:
      - alert: HummingBirdBehind
        expr: max by (job, stage) (hummingbird_backlog_age_seconds) > 60
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: 'Batches wait {{ $value | humanizeDuration }} at the stage {{ $labels.stage }}.'
          description: 'hummingbird status shows the app after that stage. Mend it, or run more of it.'

      - alert: HummingBirdSpooling
        expr: hummingbird_spool_batches > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: 'The {{ $labels.app }} on {{ $labels.instance }} spools to disk.'
          description: 'Redis is away or nearly full. Nothing is lost while the spool has room.'

      - alert: HummingBirdSpoolNearlyFull
        expr: hummingbird_spool_bytes / hummingbird_spool_limit_bytes > 0.75
        labels: { severity: critical }
        annotations:
          summary: 'The spool of the {{ $labels.app }} on {{ $labels.instance }} is {{ $value | humanizePercentage }} full.'
          description: 'Bring Redis back. Once the spool is full, datagrams are lost.'

      - alert: HummingBirdRedisFilling
        expr: max by (job) (hummingbird_redis_memory_bytes / hummingbird_redis_memory_limit_bytes) > 0.6
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: 'Redis is {{ $value | humanizePercentage }} full, and the agents spool from 75%.'
          description: 'Mend the stage that is behind, or give Redis more memory.'

  - name: hummingbird-devices
    rules:
      - alert: HummingBirdDeviceSilent
        expr: time() - max by (job, device, device_id) (hummingbird_device_last_seen_timestamp_seconds) > 900
        labels: { severity: critical }
        annotations:
          summary: 'Nothing from {{ $labels.device }} has been stored for {{ $value | humanizeDuration }}.'
          description: 'Check the device and the way from it. Delete it if it is retired.'

      - alert: HummingBirdDeviceUnparsed
        expr: |
          sum by (job, device, device_id) (rate(hummingbird_device_messages_total{outcome="unparsed"}[5m]))
          / sum by (job, device, device_id) (rate(hummingbird_device_messages_total[5m])) > 0.05
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: '{{ $value | humanizePercentage }} of the messages of {{ $labels.device }} are not understood.'
          description: 'Its page in the console shows samples. Its log format may have changed.'

      - alert: HummingBirdDeviceClockWrong
        expr: max by (job, device, device_id) (abs(hummingbird_device_clock_offset_seconds)) > 5
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: 'The clock of {{ $labels.device }} is {{ $value | humanizeDuration }} off.'
          description: 'Mend its NTP or its zone, and enter a correction for the past.'

      - alert: HummingBirdWrongRadiusSecret
        expr: sum by (job) (increase(hummingbird_received_messages_total{reason="wrong-secret"}[5m])) > 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: 'RADIUS accounting is refused for a wrong secret.'
          description: 'hummingbird_bad_input_total names the sender. Give it the secret of its device.'

      - alert: HummingBirdUnknownSender
        expr: sum by (job, channel) (increase(hummingbird_received_messages_total{reason="unknown-sender"}[5m])) > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: 'An unknown sender of {{ $labels.channel }} is being refused.'
          description: 'The Devices page names it. Register it if it is yours.'

  - name: hummingbird-storage
    rules:
      - alert: HummingBirdDiskLow
        expr: min by (job, instance, use, path) (hummingbird_disk_free_bytes / hummingbird_disk_size_bytes) < 0.1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: 'The disk of {{ $labels.path }} has {{ $value | humanizePercentage }} free.'
          description: 'Enlarge it, or add a volume to the archive.'

      - alert: HummingBirdVolumeAway
        expr: min by (job, path) (hummingbird_archive_volume_up) == 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: 'The volume {{ $labels.path }} cannot be read.'
          description: 'Mount it. Until then its days cannot be searched.'

      - alert: HummingBirdMaintenanceFailed
        expr: max by (job) (hummingbird_maintenance_failed) == 1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: 'The latest run of maintenance failed.'
          description: 'The Storage page shows the step and its error.'

      - alert: HummingBirdMaintenanceOverdue
        expr: time() - max by (job) (hummingbird_maintenance_last_success_timestamp_seconds) > 26 * 3600
        for: 2h
        labels: { severity: warning }
        annotations:
          summary: 'Maintenance has not ended well for over a day.'
          description: 'Check that the maintenance app or its cron job runs.'
