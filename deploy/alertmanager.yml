# Replace the receivers' URLs with your own, or use email_configs.
route:
  receiver: operators
  group_by: [alertname, instance]
  group_wait: 30s
  group_interval: 5m
  repeat_interval: 24h
  routes:
    - matchers: ['severity="critical"']
      receiver: on-call
      repeat_interval: 4h

receivers:
  - name: operators
    webhook_configs:
      - url: http://127.0.0.1:5001/operators
        send_resolved: true
  - name: on-call
    webhook_configs:
      - url: http://127.0.0.1:5001/on-call
        send_resolved: true

inhibit_rules:
  - source_matchers: ['alertname="ScarwatchDeliveryPastDeadline"']
    target_matchers: ['alertname="ScarwatchDeliveryNearDeadline"']
    equal: [instance, agency]
  - source_matchers: ['alertname="ScarwatchSeasonMapFailed"']
    target_matchers: ['alertname="ScarwatchSeasonMapOverdue"']
    equal: [instance]
