rule_files: [../../../../../docs/alerts.yml]
evaluation_interval: 30s
tests:
  - interval: 30s
    input_series:
      - {series: 'up{job="takt",instance="cart"}', values: 1x20 0x20}
      - {series: 'takt_alarms{instance="edge"}', values: 0x20 2x20}
      - {series: 'takt_alarms{instance="cart",node="controller"}', values: 0x20 1x20}
      - {series: 'takt_heartbeat_age_seconds{node="planner"}', values: 1x20 30+30x20}
      - {series: 'takt_vehicle_report_age_seconds{vehicle="cart"}', values: 0x20 30+30x20}
      - {series: 'takt_vehicles{status="broken"}', values: 0x20 1x20}
      - {series: 'takt_vehicles{status="driving"}', values: 4x40}
      - {series: 'takt_tasks{state="blocked"}', values: 0x20 2x20}
      - {series: 'takt_tasks{state="pending"}', values: 9x40}
      - {series: 'takt_vehicle_time_seconds_total{activity="waiting"}', values: 0+3x20 180+120x20}
      - {series: 'takt_vehicle_time_seconds_total{activity="driving"}', values: 0+30x41}
      - {series: 'takt_vehicle_time_seconds_total{activity="idle"}', values: 0+900x41}
      - {series: 'takt_tick_overruns_total{node="coordinator",instance="edge"}', values: 0+1x20 100+100x20}
      - {series: 'takt_battery_level_ratio{vehicle="cart"}', values: 0.5x20 0.08x20}
      - {series: 'takt_battery_reserve_ratio{vehicle="cart"}', values: 0.1x41}
      - {series: 'takt_charger_faulty{charger="dock"}', values: 0x20 1x20}
      - {series: 'takt_charger_queue{charger="dock"}', values: 0x20 1x40}
    promql_expr_test:
      - {expr: ALERTS, eval_time: 10m, exp_samples: []}
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 20m
        exp_samples:
          - {labels: '{alertname="TaktProcessDown"}', value: 1}
          - {labels: '{alertname="TaktAlarm"}', value: 2}
          - {labels: '{alertname="TaktEdgeNodeSilent"}', value: 1}
          - {labels: '{alertname="TaktVehicleSilent"}', value: 1}
          - {labels: '{alertname="TaktVehicleStopped"}', value: 1}
          - {labels: '{alertname="TaktTasksStuck"}', value: 1}
          - {labels: '{alertname="TaktBatteryBelowReserve"}', value: 1}
          - {labels: '{alertname="TaktChargerFaulty"}', value: 1}
          - {labels: '{alertname="TaktCongested"}', value: 1}
          - {labels: '{alertname="TaktTicksOverrun"}', value: 1}
      - expr: count(ALERTS{alertstate="firing",alertname="TaktChargersScarce"})
        eval_time: 26m
        exp_samples: [{labels: '{}', value: 1}]
