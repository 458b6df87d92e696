rule_files: [rules.yml]
evaluation_interval: 10s

tests:
  - name: a run that converges, ends and is held raises no alert
    interval: 1m
    input_series:
      - {series: 'gnesim_steps_total{instance="a"}', values: "0+600x12 7200x10"}
      - {series: 'gnesim_run_duration_seconds{instance="a"}', values: "0+60x12 720x10"}
      - {series: 'gnesim_residual{instance="a"}', values: "1-0.08x12 0.04x10"}
      - {series: 'gnesim_run_status{instance="a",status="running"}', values: "1x12 0x10"}
      - {series: 'gnesim_run_status{instance="a",status="diverged"}', values: "0x23"}
    promql_expr_test:
      - {expr: "count_over_time(ALERTS[30m])", eval_time: 23m, exp_samples: []}

  - name: rates and quantiles are recorded
    interval: 10s
    input_series:
      - {series: 'gnesim_steps_total{instance="a"}', values: "0+2000x12"}
      - {series: 'gnesim_staleness_steps_bucket{instance="a",le="0"}', values: "0+50x12"}
      - {series: 'gnesim_staleness_steps_bucket{instance="a",le="1"}', values: "0+100x12"}
      - {series: 'gnesim_staleness_steps_bucket{instance="a",le="+Inf"}', values: "0+100x12"}
    promql_expr_test:
      - expr: round(instance:gnesim_steps:rate1m)
        eval_time: 2m
        exp_samples: [{labels: '{instance="a"}', value: 200}]
      - expr: round(100 * instance:gnesim_staleness_steps:p99_1m)
        eval_time: 2m
        exp_samples: [{labels: '{instance="a"}', value: 98}]

  - name: a growing error warns, and then the run diverges
    interval: 30s
    input_series:
      - {series: 'gnesim_run_duration_seconds{instance="a"}', values: "0+30x8"}
      - {series: 'gnesim_residual{instance="a"}', values: "1x8"}
      - {series: 'gnesim_distance{instance="a"}', values: "1 1e1 1e2 1e3 1e4 1e5 1e6 1e7 1e8"}
      - {series: 'gnesim_run_status{instance="a",status="running"}', values: "1x6 0 0"}
      - {series: 'gnesim_run_status{instance="a",status="diverged"}', values: "0x6 1 1"}
    alert_rule_test:
      - alertname: GnesimDiverging
        eval_time: 3m
        exp_alerts:
          - exp_labels: {instance: a, severity: warning}
            exp_annotations: {summary: The error on a has grown tenfold in a minute. Try smaller steps.}
      - {alertname: GnesimDiverged, eval_time: 3m, exp_alerts: []}
      - {alertname: GnesimDiverging, eval_time: 4m, exp_alerts: []}
      - alertname: GnesimDiverged
        eval_time: 4m
        exp_alerts:
          - exp_labels: {instance: a, severity: critical, status: diverged}
            exp_annotations: {summary: The run on a has diverged.}

  - name: one scrape of a diverged run is enough, and the alert ends
    interval: 1s
    input_series:
      - {series: 'gnesim_run_status{instance="a",status="diverged"}', values: "0x12 1 stale"}
    alert_rule_test:
      - alertname: GnesimDiverged
        eval_time: 20s
        exp_alerts:
          - exp_labels: {instance: a, severity: critical, status: diverged}
            exp_annotations: {summary: The run on a has diverged.}
      - {alertname: GnesimDiverged, eval_time: 2m, exp_alerts: []}

  - name: the start of the next run is not divergence
    interval: 10s
    input_series:
      - {series: 'gnesim_run_duration_seconds{instance="a"}', values: "0+10x11 0+10x12"}
      - {series: 'gnesim_residual{instance="a"}', values: "1e-6x11 1x12"}
      - {series: 'gnesim_run_status{instance="a",status="running"}', values: "1x24"}
    promql_expr_test:
      - {expr: "count_over_time(ALERTS[5m])", eval_time: 4m, exp_samples: []}

  - name: a run that takes no step has stalled
    interval: 10s
    input_series:
      - {series: 'gnesim_steps_total{instance="a"}', values: "0+100x6 600x18"}
      - {series: 'gnesim_run_duration_seconds{instance="a"}', values: "0+10x6 60x18"}
      - {series: 'gnesim_run_status{instance="a",status="running"}', values: "1x25"}
    alert_rule_test:
      - {alertname: GnesimStalled, eval_time: 2m, exp_alerts: []}
      - alertname: GnesimStalled
        eval_time: 4m
        exp_alerts:
          - exp_labels: {instance: a, severity: critical}
            exp_annotations: {summary: The run on a has taken no step for two minutes.}

  - name: a residual that stays level is not improving
    interval: 1m
    input_series:
      - {series: 'gnesim_run_duration_seconds{instance="a"}', values: "0+60x15"}
      - {series: 'gnesim_residual{instance="a"}', values: "1 0.1 0.01x13"}
      - {series: 'gnesim_run_status{instance="a",status="running"}', values: "1x15"}
    alert_rule_test:
      - {alertname: GnesimNotImproving, eval_time: 9m, exp_alerts: []}
      - alertname: GnesimNotImproving
        eval_time: 12m
        exp_alerts:
          - exp_labels: {instance: a, severity: warning}
            exp_annotations: {summary: "The residual on a has fallen by less than 1% in five minutes. Under noise, try a growing batch."}
