# prometheus --config.file=docs/prometheus.yml
global:
  scrape_interval: 5s
  evaluation_interval: 5s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: takt
    static_configs:
      # One takt edge or takt monitor for each fleet; add any other node that has --http.
      - targets: ["127.0.0.1:8080"]
        labels: {fleet: main}
    # Where the dashboard has --users, log in as one with the role monitor:
    # basic_auth: {username: prometheus, password_file: prometheus.password}
