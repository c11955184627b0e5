# Example alert rules. A level of SINR belongs to a site, so it is set in that site's preset, and arrives as BeamtopAlarm.
groups:
  - name: beamtop
    rules:
      - alert: BeamtopDown
        expr: up{job="beamtop"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} does not answer; check the link and the service"

      # The state is left out, so that a link that flaps between two bad states still alerts. A live source runs on during a hold.
      - alert: BeamtopNoDwells
        expr: max without (state) (beamtop_source_state{state=~"running|held"}) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} makes no dwells; its /healthz says why"

      - alert: BeamtopDeadChannel
        expr: beamtop_finding{code="dead-channel"} == 1
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} has lost channel {{ $labels.channel }}; check its antenna and cable"

      - alert: BeamtopFault
        expr: beamtop_finding{severity="fault", code!~"dead-channel|no-data|data-loss"} == 1
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} reports {{ $labels.code }}; its console gives the remedy"

      - alert: BeamtopLosingData
        expr: rate(beamtop_lost_dwells_total[2m]) > 0 or rate(beamtop_lost_upstream_frames_total[2m]) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} keeps losing data; check its link and its load"

      - alert: BeamtopTrouble
        expr: beamtop_trouble == 1
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has trouble with its {{ $labels.subject }}; its check gives the remedy"

      # The station has already applied the alarm's hold time.
      - alert: BeamtopAlarm
        expr: beamtop_alarm_raised == 1
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has raised its {{ $labels.alarm }} alarm"
