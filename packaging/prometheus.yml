# Example Prometheus settings. Each target is the --metrics address of one "beamtop serve".
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  # The rules look for this job name.
  - job_name: beamtop
    static_configs:
      - targets: ["127.0.0.1:9464"]
        labels: {site: north}
      - targets: ["127.0.0.1:9465"]
        labels: {site: east}
      - targets: ["127.0.0.1:9466"]
        labels: {site: south}
