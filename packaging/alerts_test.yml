# promtool test rules alerts_test.yml
rule_files: [alerts.yml]
evaluation_interval: 15s

tests:
  - name: a dead channel alerts once, and only while it lasts; a brief one and an advisory do not
    interval: 15s
    input_series:
      - {series: 'beamtop_finding{instance="a", code="dead-channel", channel="3", severity="fault"}', values: 1x20 stale}
      - {series: 'beamtop_finding{instance="b", code="dead-channel", channel="1", severity="fault"}', values: 1 1 stale}
      - {series: 'beamtop_finding{instance="b", code="self-nulling", severity="advisory"}', values: 1x20}
      - {series: 'beamtop_finding{instance="c", code="clipping", channel="0", severity="fault"}', values: 1x20}
    alert_rule_test:
      - {eval_time: 15s, alertname: BeamtopDeadChannel}
      - eval_time: 30s
        alertname: BeamtopDeadChannel
        exp_alerts:
          - exp_labels: {instance: a, code: dead-channel, channel: "3", severity: critical}
            exp_annotations: {summary: a has lost channel 3; check its antenna and cable}
      - {eval_time: 6m, alertname: BeamtopDeadChannel}
      - eval_time: 3m
        alertname: BeamtopFault
        exp_alerts:
          - exp_labels: {instance: c, code: clipping, channel: "0", severity: warning}
            exp_annotations: {summary: c reports clipping; its console gives the remedy}

  - name: late, misread and blank samples alert; an offset, a poor fit and a crowded band do not
    interval: 15s
    input_series:
      - {series: 'beamtop_finding{instance="a", code="channel-delay", channel="2", severity="fault"}', values: 1x12}
      - {series: 'beamtop_finding{instance="b", code="wrong-format", severity="fault"}', values: 1x12}
      - {series: 'beamtop_finding{instance="c", code="blank-samples", severity="fault"}', values: 1x12}
      - {series: 'beamtop_finding{instance="d", code="dc-offset", severity="advisory"}', values: 1x12}
      - {series: 'beamtop_finding{instance="d", code="no-plane-wave", severity="advisory"}', values: 1x12}
      - {series: 'beamtop_finding{instance="d", code="crowded", severity="advisory"}', values: 1x12}
    alert_rule_test:
      - eval_time: 2m
        alertname: BeamtopFault
        exp_alerts:
          - exp_labels: {instance: a, code: channel-delay, channel: "2", severity: warning}
            exp_annotations: {summary: a reports channel-delay; its console gives the remedy}
          - exp_labels: {instance: b, code: wrong-format, severity: warning}
            exp_annotations: {summary: b reports wrong-format; its console gives the remedy}
          - exp_labels: {instance: c, code: blank-samples, severity: warning}
            exp_annotations: {summary: c reports blank-samples; its console gives the remedy}

  - name: a station that is down or has no dwells alerts; a short calibration and another job do not
    interval: 15s
    input_series:
      - {series: 'up{job="beamtop", instance="a"}', values: 0x8}
      - {series: 'up{job="beamtop", instance="b"}', values: 1x8}
      - {series: 'up{job="other", instance="z"}', values: 0x8}
      - {series: 'beamtop_source_state{instance="b", state="running"}', values: 0x8}
      - {series: 'beamtop_source_state{instance="c", state="running"}', values: 1 1 0 0 0 1x3}
      - {series: 'beamtop_source_state{instance="c", state="failed"}', values: 0x8}
    alert_rule_test:
      - eval_time: 1m
        alertname: BeamtopDown
        exp_alerts:
          - exp_labels: {job: beamtop, instance: a, severity: critical}
            exp_annotations: {summary: a does not answer; check the link and the service}
      - eval_time: 1m
        alertname: BeamtopNoDwells
        exp_alerts:
          - exp_labels: {instance: b, severity: critical}
            exp_annotations: {summary: b makes no dwells; its /healthz says why}

  - name: steady loss of either kind alerts; one burst does not
    interval: 15s
    input_series:
      - {series: 'beamtop_lost_dwells_total{instance="a"}', values: 0+1x40}
      - {series: 'beamtop_lost_dwells_total{instance="b"}', values: 0x40}
      - {series: 'beamtop_lost_upstream_frames_total{instance="b"}', values: 0+1x40}
      - {series: 'beamtop_lost_dwells_total{instance="c"}', values: 0x20 50x20}
    alert_rule_test:
      - eval_time: 6m
        alertname: BeamtopLosingData
        exp_alerts:
          - exp_labels: {instance: a, severity: warning}
            exp_annotations: {summary: a keeps losing data; check its link and its load}
          - exp_labels: {instance: b, severity: warning}
            exp_annotations: {summary: b keeps losing data; check its link and its load}

  - name: a raised alarm alerts at once
    interval: 15s
    input_series:
      - {series: 'beamtop_alarm_raised{instance="a", alarm="low-sinr"}', values: 0 1}
    alert_rule_test:
      - {eval_time: 0s, alertname: BeamtopAlarm}
      - eval_time: 15s
        alertname: BeamtopAlarm
        exp_alerts:
          - exp_labels: {instance: a, alarm: low-sinr, severity: warning}
            exp_annotations: {summary: a has raised its low-sinr alarm}
