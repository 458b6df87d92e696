# Test with: promtool test rules rules_test.yml
groups:
  - name: gnesim
    rules:
      - record: instance:gnesim_steps:rate1m
        expr: rate(gnesim_steps_total[1m])

      - record: instance:gnesim_staleness_steps:p99_1m
        expr: histogram_quantile(0.99, rate(gnesim_staleness_steps_bucket[1m]))

      # The age of a run that has not ended. The alerts wait for it, so that they
      # never compare one run with the one before.
      - record: instance:gnesim_running_seconds:current
        expr: gnesim_run_duration_seconds and ignoring (status) gnesim_run_status{status="running"} == 1

      - alert: GnesimDiverging
        expr: |
          (gnesim_residual > 10 * (gnesim_residual offset 1m) or gnesim_distance > 10 * (gnesim_distance offset 1m))
          and instance:gnesim_running_seconds:current > 60
        for: 30s
        labels: {severity: warning}
        annotations:
          summary: "The error on {{ $labels.instance }} has grown tenfold in a minute. Try smaller steps."

      # A run that is not held shows this in one scrape only, which may fall between two evaluations.
      - alert: GnesimDiverged
        expr: max_over_time(gnesim_run_status{status="diverged"}[1m]) == 1
        labels: {severity: critical}
        annotations:
          summary: "The run on {{ $labels.instance }} has diverged."

      - alert: GnesimStalled
        expr: instance:gnesim_steps:rate1m == 0 and instance:gnesim_running_seconds:current
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "The run on {{ $labels.instance }} has taken no step for two minutes."

      - alert: GnesimNotImproving
        expr: |
          min_over_time(gnesim_residual[5m]) > 0.99 * min_over_time(gnesim_residual[5m] offset 5m)
          and instance:gnesim_running_seconds:current > 600
        labels: {severity: warning}
        annotations:
          summary: "The residual on {{ $labels.instance }} has fallen by less than 1% in five minutes. Under noise, try a growing batch."
