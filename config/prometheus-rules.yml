# Alert rules for the metrics of beaconwatch, from one sensor or from a site.
groups:
  - name: beaconwatch
    rules:
      # For `beaconwatch web`, scraped by a job named beaconwatch. It answers with an error while
      # the daemon is dead or frozen.
      - alert: BeaconwatchIsDown
        expr: up{job="beaconwatch"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "beaconwatch on {{ $labels.instance }} does not answer"

      # For the node exporter's textfile collector, which keeps serving the last file.
      - alert: BeaconwatchIsDown
        expr: time() - beaconwatch_metrics_timestamp_seconds > 300
        labels: {severity: critical}
        annotations:
          summary: "The metrics of {{ $labels.sensor }} are no longer written"

      - alert: BeaconwatchIsNotScanning
        expr: beaconwatch_scanning == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.sensor }} is not scanning"

      # A sensor whose state is unknown has no series, so a broker that is away blames none.
      - alert: BeaconwatchSensorIsDown
        expr: beaconwatch_site_sensor_up == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "The sensor {{ $labels.name }} is offline or cannot scan"

      # One alert for an access point, however many BSSIDs it has.
      - alert: BeaconwatchAccessPointIsDown
        expr: min without (bssid, ssid) (beaconwatch_own_network_up * on (instance, job, sensor, bssid) group_left (access_point) beaconwatch_own_network_info) == 0
        labels: {severity: critical}
        annotations:
          summary: "The access point {{ $labels.access_point }} is down"

      - alert: BeaconwatchHasWarning
        expr: beaconwatch_own_warnings{warning=~"unexpected-bssid|cloned-address|security-downgrade"} > 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.sensor }} warns of {{ $labels.warning }}; `beaconwatch check` has the details"

      - alert: BeaconwatchHasWarning
        expr: beaconwatch_own_warnings{warning!~"unexpected-bssid|cloned-address|security-downgrade|network-down"} > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.sensor }} warns of {{ $labels.warning }}; `beaconwatch check` has the details"

      # The rules above already report the troubles of a sensor that does not scan.
      - alert: BeaconwatchHasTrouble
        expr: (beaconwatch_troubles > 0 and beaconwatch_scanning == 1) unless on (instance, job, sensor) beaconwatch_site_sensor_up == 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.sensor }} has a trouble; `beaconwatch status` has the cause and the fix"
