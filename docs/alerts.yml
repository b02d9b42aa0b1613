groups:
  - name: takt
    rules:
      - alert: TaktProcessDown
        expr: up{job="takt"} == 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} does not answer."

      - alert: TaktAlarm
        expr: takt_alarms > 0
        labels: {severity: warning}
        annotations:
          summary: "Alarms on {{ $labels.instance }}: {{ $value }}. The dashboard and takt status say what is wrong."

      - alert: TaktEdgeNodeSilent
        expr: takt_heartbeat_age_seconds > 10
        labels: {severity: critical}
        annotations:
          summary: "The {{ $labels.node }} is silent."

      - alert: TaktVehicleSilent
        expr: takt_vehicle_report_age_seconds > 10
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.vehicle }} is silent, and its region stays held."

      - alert: TaktVehicleStopped
        expr: takt_vehicles{status=~"broken|stalled|blind"} > 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "Vehicles that are {{ $labels.status }}: {{ $value }}."

      - alert: TaktTasksStuck
        expr: takt_tasks{state=~"blocked|failed"} > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Tasks that are {{ $labels.state }}: {{ $value }}."

      - alert: TaktBatteryBelowReserve
        expr: takt_battery_level_ratio < takt_battery_reserve_ratio
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "The battery of {{ $labels.vehicle }} is at {{ $value | humanizePercentage }}, below its reserve."

      - alert: TaktChargerFaulty
        expr: takt_charger_faulty > 0
        labels: {severity: warning}
        annotations:
          summary: "Charger {{ $labels.charger }} does not charge, and is avoided."

      - alert: TaktChargersScarce
        expr: takt_charger_queue > 0
        for: 15m
        labels: {severity: info}
        annotations:
          summary: "Vehicles have been in line for charger {{ $labels.charger }} for a quarter of an hour."

      - alert: TaktCongested
        expr: >-
          sum without (activity) (rate(takt_vehicle_time_seconds_total{activity="waiting"}[5m]))
          / sum without (activity) (rate(takt_vehicle_time_seconds_total{activity=~"driving|working|waiting"}[5m])) > 0.5
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Busy vehicles wait for more than half of their time."

      - alert: TaktEdgeCannotLead
        expr: takt_edge_role{role="unable"} == 1
        for: 30s
        labels: {severity: warning}
        annotations:
          summary: "The edge on {{ $labels.instance }} cannot use etcd or the broker."

      - alert: TaktTicksOverrun
        expr: rate(takt_tick_overruns_total[1m]) > 0.5
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "The {{ $labels.node }} on {{ $labels.instance }} cannot keep up with its ticks."
