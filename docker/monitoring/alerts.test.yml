# promtool test rules docker/monitoring/alerts.test.yml
# Each case is quiet at first and then fires its alert alone. Its other series are near misses that must not fire.
rule_files: [alerts.yml]
tests:
  - name: TargetDown
    interval: 1m
    input_series:
      - series: up{job="hummingbird", instance="a"}
        values: '1x9 0x20'
      - series: up{job="hummingbird", instance="b"}
        values: '1x30'
    promql_expr_test:
      - { eval_time: 9m, expr: 'ALERTS{alertstate="firing"}', exp_samples: [] }
      - eval_time: 13m
        expr: ALERTS{alertstate="firing"}
        exp_samples:
          - value: 1
            labels: ALERTS{alertname="HummingBirdTargetDown", alertstate="firing", severity="critical", job="hummingbird", instance="a"}

  - name: AppNotReady
    interval: 1m
    input_series:
      - series: hummingbird_ready{job="hummingbird", app="correlator"}
        values: '1x9 0x20'
      - series: hummingbird_ready{job="hummingbird", app="api"}
        values: '1x10 0 1x20'
    promql_expr_test:
      - { eval_time: 9m, expr: 'ALERTS{alertstate="firing"}', exp_samples: [] }
      - eval_time: 13m
        expr: ALERTS{alertstate="firing"}
        exp_samples:
          - value: 1
            labels: ALERTS{alertname="HummingBirdAppNotReady", alertstate="firing", severity="critical", job="hummingbird", app="correlator"}

  - name: AppNotRunning
    interval: 1m
    input_series:
      - series: hummingbird_running_processes{job="hummingbird", name="syslog-agent"}
        values: '1x9 0x20'
      - series: hummingbird_running_processes{job="hummingbird", name="maintenance"}
        values: '0x30'
      - series: hummingbird_running_processes{job="hummingbird", name="flow-agent"}
        values: '0x30'
    promql_expr_test:
      - { eval_time: 9m, expr: 'ALERTS{alertstate="firing"}', exp_samples: [] }
      - eval_time: 13m
        expr: ALERTS{alertstate="firing"}
        exp_samples:
          - value: 1
            labels: ALERTS{alertname="HummingBirdAppNotRunning", alertstate="firing", severity="critical", job="hummingbird", name="syslog-agent"}

  - name: AppNotRunning, where flows have been sent
    interval: 1m
    input_series:
      - series: hummingbird_running_processes{job="hummingbird", name="flow-agent"}
        values: '1x9 0x20'
      - series: hummingbird_device_messages_total{job="hummingbird", channel="flow", outcome="understood"}
        values: '5x30'
    promql_expr_test:
      - { eval_time: 9m, expr: 'ALERTS{alertstate="firing"}', exp_samples: [] }
      - eval_time: 13m
        expr: ALERTS{alertstate="firing"}
        exp_samples:
          - value: 1
            labels: ALERTS{alertname="HummingBirdAppNotRunning", alertstate="firing", severity="critical", job="hummingbird", name="flow-agent"}

  - name: AppRestarting
    interval: 1m
    input_series:
      - series: process_start_time_seconds{job="hummingbird", app="api"}
        values: '100x9 200 300 400x18'
      - series: hummingbird_ready{job="hummingbird", app="api"}
        values: '1x30'
      - series: process_start_time_seconds{job="hummingbird", app="not-ours"}
        values: '100x9 200 300 400x18'
    promql_expr_test:
      - { eval_time: 9m, expr: 'ALERTS{alertstate="firing"}', exp_samples: [] }
      - eval_time: 13m
        expr: ALERTS{alertstate="firing"}
        exp_samples:
          - value: 1
            labels: ALERTS{alertname="HummingBirdAppRestarting", alertstate="firing", severity="warning", job="hummingbird", app="api"}

  - name: ServerAway
    interval: 1m
    input_series:
      - series: hummingbird_server_up{job="hummingbird", app="api", server="redis"}
        values: '1x9 0x20'
      - series: hummingbird_server_up{job="hummingbird", app="api", server="postgres"}
        values: '0x30'
      - series: hummingbird_server_up{job="hummingbird", app="correlator", server="postgres"}
        values: '1x30'
    promql_expr_test:
      - { eval_time: 9m, expr: 'ALERTS{alertstate="firing"}', exp_samples: [] }
      - eval_time: 13m
        expr: ALERTS{alertstate="firing"}
        exp_samples:
          - value: 1
            labels: ALERTS{alertname="HummingBirdServerAway", alertstate="firing", severity="critical", job="hummingbird", server="redis"}

  - name: ApiFailing
    interval: 1m
    input_series:
      - series: hummingbird_http_responses_total{job="hummingbird", status="2xx"}
        values: '0+60x30'
      - series: hummingbird_http_responses_total{job="hummingbird", status="5xx"}
        values: '0+1x9 30+30x20'
    promql_expr_test:
      - { eval_time: 9m, expr: 'ALERTS{alertstate="firing"}', exp_samples: [] }
      - eval_time: 20m
        expr: ALERTS{alertstate="firing"}
        exp_samples:
          - value: 1
            labels: ALERTS{alertname="HummingBirdApiFailing", alertstate="firing", severity="warning", job="hummingbird"}

  - name: LookupsSlow
    interval: 1m
    input_series:
      - series: hummingbird_http_request_duration_seconds_bucket{job="hummingbird", route="POST /api/v1/lookups", le="2.5"}
        values: '0+10x9 90x20'
      - series: hummingbird_http_request_duration_seconds_bucket{job="hummingbird", route="POST /api/v1/lookups", le="10"}
        values: '0+10x30'
      - series: hummingbird_http_request_duration_seconds_bucket{job="hummingbird", route="POST /api/v1/lookups", le="+Inf"}
        values: '0+10x30'
    promql_expr_test:
      - { eval_time: 9m, expr: 'ALERTS{alertstate="firing"}', exp_samples: [] }
      - eval_time: 25m
        expr: ALERTS{alertstate="firing"}
        exp_samples:
          - value: 1
            labels: ALERTS{alertname="HummingBirdLookupsSlow", alertstate="firing", severity="warning", job="hummingbird"}

  - name: MessagesDropped
    interval: 1m
    input_series:
      - series: hummingbird_received_messages_total{job="hummingbird", channel="syslog", outcome="dropped", reason="kernel"}
        values: '0x9 1x20'
      - series: hummingbird_received_messages_total{job="hummingbird", channel="syslog", outcome="filtered", reason="port"}
        values: '0+100x30'
    promql_expr_test:
      - { eval_time: 9m, expr: 'ALERTS{alertstate="firing"}', exp_samples: [] }
      - eval_time: 11m
        expr: ALERTS{alertstate="firing"}
        exp_samples:
          - value: 1
            labels: ALERTS{alertname="HummingBirdMessagesDropped", alertstate="firing", severity="critical", job="hummingbird", channel="syslog", reason="kernel"}

  - name: GapRecorded
    interval: 1m
    input_series:
      - series: hummingbird_lost_messages_total{job="hummingbird"}
        values: '7x9 9x20'
    promql_expr_test:
      - { eval_time: 9m, expr: 'ALERTS{alertstate="firing"}', exp_samples: [] }
      - eval_time: 11m
        expr: ALERTS{alertstate="firing"}
        exp_samples:
          - value: 1
            labels: ALERTS{alertname="HummingBirdGapRecorded", alertstate="firing", severity="warning", job="hummingbird"}

  - name: RecordsSetAside
    interval: 1m
    input_series:
      - series: hummingbird_set_aside_batches{job="hummingbird"}
        values: '0x30'
      - series: hummingbird_set_aside_records{job="hummingbird"}
        values: '0x9 1x20'
    promql_expr_test:
      - { eval_time: 9m, expr: 'ALERTS{alertstate="firing"}', exp_samples: [] }
      - eval_time: 16m
        expr: ALERTS{alertstate="firing"}
        exp_samples:
          - value: 1
            labels: ALERTS{alertname="HummingBirdRecordsSetAside", alertstate="firing", severity="warning", job="hummingbird"}

  - name: Behind
    interval: 1m
    input_series:
      - series: hummingbird_backlog_age_seconds{job="hummingbird", instance="a", stage="queue"}
        values: '1x9 70+60x20'
      - series: hummingbird_backlog_age_seconds{job="hummingbird", instance="b", stage="queue"}
        values: '1x9 70+60x20'
      - series: hummingbird_backlog_age_seconds{job="hummingbird", instance="a", stage="sessions"}
        values: '2x30'
    promql_expr_test:
      - { eval_time: 9m, expr: 'ALERTS{alertstate="firing"}', exp_samples: [] }
      - eval_time: 16m
        expr: ALERTS{alertstate="firing"}
        exp_samples:
          - value: 1
            labels: ALERTS{alertname="HummingBirdBehind", alertstate="firing", severity="warning", job="hummingbird", stage="queue"}

  - name: Spooling
    interval: 1m
    input_series:
      - series: hummingbird_spool_batches{job="hummingbird", app="syslog-agent"}
        values: '0x9 5+5x20'
      - series: hummingbird_spool_batches{job="hummingbird", app="radius-agent"}
        values: '0x13 3 2 0x15'
    promql_expr_test:
      - { eval_time: 9m, expr: 'ALERTS{alertstate="firing"}', exp_samples: [] }
      - eval_time: 16m
        expr: ALERTS{alertstate="firing"}
        exp_samples:
          - value: 1
            labels: ALERTS{alertname="HummingBirdSpooling", alertstate="firing", severity="warning", job="hummingbird", app="syslog-agent"}

  - name: SpoolNearlyFull
    interval: 1m
    input_series:
      - series: hummingbird_spool_bytes{job="hummingbird", app="syslog-agent"}
        values: '0+5x30'
      - series: hummingbird_spool_limit_bytes{job="hummingbird", app="syslog-agent"}
        values: '100x30'
    promql_expr_test:
      - { eval_time: 9m, expr: 'ALERTS{alertstate="firing"}', exp_samples: [] }
      - eval_time: 16m
        expr: ALERTS{alertstate="firing"}
        exp_samples:
          - value: 1
            labels: ALERTS{alertname="HummingBirdSpoolNearlyFull", alertstate="firing", severity="critical", job="hummingbird", app="syslog-agent"}

  - name: RedisFilling
    interval: 1m
    input_series:
      - series: hummingbird_redis_memory_bytes{job="hummingbird"}
        values: '30x9 65x20'
      - series: hummingbird_redis_memory_limit_bytes{job="hummingbird"}
        values: '100x30'
    promql_expr_test:
      - { eval_time: 9m, expr: 'ALERTS{alertstate="firing"}', exp_samples: [] }
      - eval_time: 16m
        expr: ALERTS{alertstate="firing"}
        exp_samples:
          - value: 1
            labels: ALERTS{alertname="HummingBirdRedisFilling", alertstate="firing", severity="warning", job="hummingbird"}

  - name: DeviceSilent
    interval: 1m
    input_series:
      - series: hummingbird_device_last_seen_timestamp_seconds{job="hummingbird", device="cgn1", device_id="1"}
        values: '0+60x5 300x24'
      - series: hummingbird_device_last_seen_timestamp_seconds{job="hummingbird", device="cgn2", device_id="2"}
        values: '0+60x30'
    promql_expr_test:
      - { eval_time: 9m, expr: 'ALERTS{alertstate="firing"}', exp_samples: [] }
      - eval_time: 21m
        expr: ALERTS{alertstate="firing"}
        exp_samples:
          - value: 1
            labels: ALERTS{alertname="HummingBirdDeviceSilent", alertstate="firing", severity="critical", job="hummingbird", device="cgn1", device_id="1"}
    alert_rule_test:
      - eval_time: 21m
        alertname: HummingBirdDeviceSilent
        exp_alerts:
          - exp_labels: { job: hummingbird, severity: critical, device: cgn1, device_id: '1' }
            exp_annotations:
              summary: Nothing from cgn1 has been stored for 16m 0s.
              description: Check the device and the way from it. Delete it if it is retired.

  - name: DeviceUnparsed
    interval: 1m
    input_series:
      - series: hummingbird_device_messages_total{job="hummingbird", device="cgn1", device_id="1", outcome="understood"}
        values: '0+1000x30'
      - series: hummingbird_device_messages_total{job="hummingbird", device="cgn1", device_id="1", outcome="unparsed"}
        values: '0+1x9 500+500x20'
    promql_expr_test:
      - { eval_time: 9m, expr: 'ALERTS{alertstate="firing"}', exp_samples: [] }
      - eval_time: 22m
        expr: ALERTS{alertstate="firing"}
        exp_samples:
          - value: 1
            labels: ALERTS{alertname="HummingBirdDeviceUnparsed", alertstate="firing", severity="warning", job="hummingbird", device="cgn1", device_id="1"}

  - name: DeviceClockWrong
    interval: 1m
    input_series:
      - series: hummingbird_device_clock_offset_seconds{job="hummingbird", device="cgn1", device_id="1"}
        values: '-3600x30'
      - series: hummingbird_device_clock_offset_seconds{job="hummingbird", device="cgn2", device_id="2"}
        values: '1x30'
    promql_expr_test:
      - { eval_time: 9m, expr: 'ALERTS{alertstate="firing"}', exp_samples: [] }
      - eval_time: 11m
        expr: ALERTS{alertstate="firing"}
        exp_samples:
          - value: 1
            labels: ALERTS{alertname="HummingBirdDeviceClockWrong", alertstate="firing", severity="warning", job="hummingbird", device="cgn1", device_id="1"}

  - name: WrongRadiusSecret
    interval: 1m
    input_series:
      - series: hummingbird_received_messages_total{job="hummingbird", outcome="rejected", reason="wrong-secret"}
        values: '0x9 3+3x20'
    promql_expr_test:
      - { eval_time: 9m, expr: 'ALERTS{alertstate="firing"}', exp_samples: [] }
      - eval_time: 16m
        expr: ALERTS{alertstate="firing"}
        exp_samples:
          - value: 1
            labels: ALERTS{alertname="HummingBirdWrongRadiusSecret", alertstate="firing", severity="critical", job="hummingbird"}

  - name: UnknownSender
    interval: 1m
    input_series:
      - series: hummingbird_received_messages_total{job="hummingbird", channel="syslog", outcome="rejected", reason="unknown-sender"}
        values: '0+9x30'
      - series: hummingbird_received_messages_total{job="hummingbird", channel="radius", outcome="rejected", reason="unknown-sender"}
        values: '0x14 1x15'
    promql_expr_test:
      - { eval_time: 9m, expr: 'ALERTS{alertstate="firing"}', exp_samples: [] }
      - eval_time: 17m
        expr: ALERTS{alertstate="firing"}
        exp_samples:
          - value: 1
            labels: ALERTS{alertname="HummingBirdUnknownSender", alertstate="firing", severity="warning", job="hummingbird", channel="syslog"}

  - name: DiskLow
    interval: 1m
    input_series:
      - series: hummingbird_disk_free_bytes{job="hummingbird", instance="a", use="archive", path="/san"}
        values: '50x9 9x20'
      - series: hummingbird_disk_size_bytes{job="hummingbird", instance="a", use="archive", path="/san"}
        values: '100x30'
    promql_expr_test:
      - { eval_time: 9m, expr: 'ALERTS{alertstate="firing"}', exp_samples: [] }
      - eval_time: 16m
        expr: ALERTS{alertstate="firing"}
        exp_samples:
          - value: 1
            labels: ALERTS{alertname="HummingBirdDiskLow", alertstate="firing", severity="warning", job="hummingbird", instance="a", use="archive", path="/san"}

  - name: VolumeAway
    interval: 1m
    input_series:
      - series: hummingbird_archive_volume_up{job="hummingbird", path="/san"}
        values: '1x9 0x20'
    promql_expr_test:
      - { eval_time: 9m, expr: 'ALERTS{alertstate="firing"}', exp_samples: [] }
      - eval_time: 16m
        expr: ALERTS{alertstate="firing"}
        exp_samples:
          - value: 1
            labels: ALERTS{alertname="HummingBirdVolumeAway", alertstate="firing", severity="critical", job="hummingbird", path="/san"}

  - name: MaintenanceFailed
    interval: 1m
    input_series:
      - series: hummingbird_maintenance_failed{job="hummingbird"}
        values: '0x9 1x20'
    promql_expr_test:
      - { eval_time: 9m, expr: 'ALERTS{alertstate="firing"}', exp_samples: [] }
      - eval_time: 16m
        expr: ALERTS{alertstate="firing"}
        exp_samples:
          - value: 1
            labels: ALERTS{alertname="HummingBirdMaintenanceFailed", alertstate="firing", severity="warning", job="hummingbird"}

  - name: MaintenanceOverdue
    interval: 1m
    input_series:
      - series: hummingbird_maintenance_last_success_timestamp_seconds{job="hummingbird"}
        values: '-93000x140'
    promql_expr_test:
      - { eval_time: 120m, expr: 'ALERTS{alertstate="firing"}', exp_samples: [] }
      - eval_time: 132m
        expr: ALERTS{alertstate="firing"}
        exp_samples:
          - value: 1
            labels: ALERTS{alertname="HummingBirdMaintenanceOverdue", alertstate="firing", severity="warning", job="hummingbird"}
