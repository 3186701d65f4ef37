# Values for the prometheus-adapter Helm chart, which give the autoscalers their metric.
rules:
  external:
    - seriesQuery: 'hummingbird_backlog_batches{namespace!=""}'
      resources:
        overrides: { namespace: { resource: namespace } }
      # Every API pod reports the whole backlog, so a sum would count it once for each.
      metricsQuery: 'max by (namespace, stage) (<<.Series>>{<<.LabelMatchers>>})'
