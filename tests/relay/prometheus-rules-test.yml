# For `promtool test rules`. Each case lists every alert that fires, so an extra one fails it.
rule_files: [../../config/prometheus-rules.yml]
evaluation_interval: 1m

tests:
  - name: a dead daemon behind the web page
    interval: 1m
    input_series:
      - {series: 'up{job="beaconwatch", instance="hall"}', values: 1 1 0x9}
      - {series: 'up{job="other", instance="printer"}', values: 0x9}
    promql_expr_test:
      - {expr: 'ALERTS{alertstate="firing"}', eval_time: 3m, exp_samples: []}
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 5m
        exp_samples: [{labels: '{alertname="BeaconwatchIsDown", instance="hall"}', value: 1}]

  - name: a dead daemon behind the textfile collector
    interval: 1m
    input_series:
      - {series: 'beaconwatch_metrics_timestamp_seconds{sensor="hall"}', values: 0 60 120x9}
      - {series: 'beaconwatch_metrics_timestamp_seconds{sensor="roof"}', values: 0+60x11}
    promql_expr_test:
      - expr: count by (alertname, sensor) (ALERTS{alertstate="firing"})
        eval_time: 9m
        exp_samples: [{labels: '{alertname="BeaconwatchIsDown", sensor="hall"}', value: 1}]

  - name: a dead access point with two BSSIDs is one alert
    interval: 1m
    input_series:
      - {series: 'beaconwatch_own_network_up{sensor="site", bssid="1", ssid="a"}', values: 0x2}
      - {series: 'beaconwatch_own_network_up{sensor="site", bssid="2", ssid="b"}', values: 0x2}
      - {series: 'beaconwatch_own_network_up{sensor="site", bssid="3", ssid="a"}', values: 1x2}
      - {series: 'beaconwatch_own_network_info{sensor="site", bssid="1", access_point="Gym"}', values: 1x2}
      - {series: 'beaconwatch_own_network_info{sensor="site", bssid="2", access_point="Gym"}', values: 1x2}
      - {series: 'beaconwatch_own_network_info{sensor="site", bssid="3", access_point="Hall"}', values: 1x2}
      - {series: 'beaconwatch_own_warnings{sensor="site", warning="network-down"}', values: 2x2}
    promql_expr_test:
      - expr: count by (alertname, access_point) (ALERTS{alertstate="firing"})
        eval_time: 1m
        exp_samples: [{labels: '{alertname="BeaconwatchAccessPointIsDown", access_point="Gym"}', value: 1}]

  - name: a dead sensor of a site is one alert
    interval: 1m
    input_series:
      - {series: 'beaconwatch_site_sensor_up{sensor="site", name="hall"}', values: 0x15}
      - {series: 'beaconwatch_site_sensor_up{sensor="site", name="roof"}', values: 1x15}
      - {series: 'beaconwatch_scanning{sensor="site"}', values: 1x15}
      - {series: 'beaconwatch_troubles{sensor="site"}', values: 1x15}
    promql_expr_test:
      - expr: count by (alertname, name) (ALERTS{alertstate="firing"})
        eval_time: 15m
        exp_samples: [{labels: '{alertname="BeaconwatchSensorIsDown", name="hall"}', value: 1}]

  - name: warnings, troubles and a missing radio
    interval: 1m
    input_series:
      - {series: 'beaconwatch_own_warnings{sensor="hall", warning="unexpected-bssid"}', values: 1x15}
      - {series: 'beaconwatch_own_warnings{sensor="hall", warning="look-alike-name"}', values: 1x15}
      - {series: 'beaconwatch_own_warnings{sensor="hall", warning="cloned-address"}', values: 0x15}
      - {series: 'beaconwatch_scanning{sensor="hall"}', values: 1x15}
      - {series: 'beaconwatch_troubles{sensor="hall"}', values: 1x15}
      - {series: 'beaconwatch_scanning{sensor="roof"}', values: 0x15}
      - {series: 'beaconwatch_troubles{sensor="roof"}', values: 1x15}
    promql_expr_test:
      - expr: count by (alertname, sensor, severity) (ALERTS{alertstate="firing"})
        eval_time: 15m
        exp_samples:
          - {labels: '{alertname="BeaconwatchHasWarning", sensor="hall", severity="critical"}', value: 1}
          - {labels: '{alertname="BeaconwatchHasWarning", sensor="hall", severity="warning"}', value: 1}
          - {labels: '{alertname="BeaconwatchHasTrouble", sensor="hall", severity="warning"}', value: 1}
          - {labels: '{alertname="BeaconwatchIsNotScanning", sensor="roof", severity="critical"}', value: 1}
