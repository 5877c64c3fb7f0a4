# Run with: promtool test rules rules_test.yml
rule_files: [rules.yml]
evaluation_interval: 1m

tests:
  - name: ScarwatchMissedPass fires when a pass is missed
    interval: 1m
    input_series:
      - {series: 'scarwatch_passes_missed', values: 1x60}
    alert_rule_test:
      - eval_time: 45m
        alertname: ScarwatchMissedPass
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: An expected pass has not come.
              runbook: docs/runbook.md#scarwatchmissedpass

  - name: ScarwatchMissedPass stays quiet when it arrives late
    interval: 1m
    input_series:
      - {series: 'scarwatch_passes_missed', values: 1x10 0x50}
    alert_rule_test:
      - eval_time: 45m
        alertname: ScarwatchMissedPass
        exp_alerts: []

  - name: ScarwatchPartialCoverage fires when a pass is partial
    interval: 1m
    input_series:
      - {series: 'scarwatch_passes_partial', values: 1x60}
    alert_rule_test:
      - eval_time: 45m
        alertname: ScarwatchPartialCoverage
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: A pass covers too little of the grid.
              runbook: docs/runbook.md#scarwatchpartialcoverage

  - name: ScarwatchPartialCoverage stays quiet when every pass is whole
    interval: 1m
    input_series:
      - {series: 'scarwatch_passes_partial', values: 0x60}
    alert_rule_test:
      - eval_time: 45m
        alertname: ScarwatchPartialCoverage
        exp_alerts: []

  - name: ScarwatchDown fires when scrapes fail
    interval: 1m
    input_series:
      - {series: 'up{job="scarwatch"}', values: 0x60}
    alert_rule_test:
      - eval_time: 45m
        alertname: ScarwatchDown
        exp_alerts:
          - exp_labels: {severity: critical, job: scarwatch}
            exp_annotations:
              summary: The service does not answer.
              runbook: docs/runbook.md#scarwatchdown

  - name: ScarwatchDown stays quiet when it only restarts
    interval: 1m
    input_series:
      - {series: 'up{job="scarwatch"}', values: 1x42 0x2 1x20}
    alert_rule_test:
      - eval_time: 45m
        alertname: ScarwatchDown
        exp_alerts: []

  - name: ScarwatchPipelineStuck fires when the fault lasts
    interval: 1m
    input_series:
      - {series: 'scarwatch_pipeline_healthy', values: 0x60}
    alert_rule_test:
      - eval_time: 45m
        alertname: ScarwatchPipelineStuck
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: The pipeline is failing or makes no progress.
              runbook: docs/runbook.md#scarwatchpipelinestuck

  - name: ScarwatchPipelineStuck stays quiet when the fault is brief
    interval: 1m
    input_series:
      - {series: 'scarwatch_pipeline_healthy', values: 1x40 0x20}
    alert_rule_test:
      - eval_time: 45m
        alertname: ScarwatchPipelineStuck
        exp_alerts: []

  - name: ScarwatchFileRejected fires when a bad file stays
    interval: 1m
    input_series:
      - {series: 'scarwatch_files_rejected', values: 1x60}
    alert_rule_test:
      - eval_time: 45m
        alertname: ScarwatchFileRejected
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: An input file was rejected.
              runbook: docs/runbook.md#scarwatchfilerejected

  - name: ScarwatchFileRejected stays quiet when it was removed a while ago
    interval: 1m
    input_series:
      - {series: 'scarwatch_files_rejected', values: 1x5 0x55}
      - {series: 'scarwatch_last_rejection_timestamp_seconds', values: 0x60}
    alert_rule_test:
      - eval_time: 45m
        alertname: ScarwatchFileRejected
        exp_alerts: []

  - name: ScarwatchFireAlertUndelivered fires when it has waited
    interval: 1m
    input_series:
      - {series: 'scarwatch_alerts_pending{agency="alberta"}', values: 1x60}
    alert_rule_test:
      - eval_time: 45m
        alertname: ScarwatchFireAlertUndelivered
        exp_alerts:
          - exp_labels: {severity: critical, agency: alberta}
            exp_annotations:
              summary: An alert of a fire has not reached its agency.
              runbook: docs/runbook.md#scarwatchfirealertundelivered

  - name: ScarwatchFireAlertUndelivered stays quiet when it goes at the second try
    interval: 1m
    input_series:
      - {series: 'scarwatch_alerts_pending{agency="alberta"}', values: 0x43 1x2 0x15}
    alert_rule_test:
      - eval_time: 45m
        alertname: ScarwatchFireAlertUndelivered
        exp_alerts: []

  - name: ScarwatchAddressRefused fires when the last mail missed one
    interval: 1m
    input_series:
      - {series: 'scarwatch_addresses_refused{agency="alberta"}', values: 1x60}
    alert_rule_test:
      - eval_time: 45m
        alertname: ScarwatchAddressRefused
        exp_alerts:
          - exp_labels: {severity: warning, agency: alberta}
            exp_annotations:
              summary: The mail server refused one of an agency's addresses.
              runbook: docs/runbook.md#scarwatchaddressrefused

  - name: ScarwatchAddressRefused stays quiet when a later mail reached all
    interval: 1m
    input_series:
      - {series: 'scarwatch_addresses_refused{agency="alberta"}', values: 1x20 0x40}
    alert_rule_test:
      - eval_time: 45m
        alertname: ScarwatchAddressRefused
        exp_alerts: []

  - name: ScarwatchDeliveryNearDeadline fires when 19 hours have gone
    interval: 1m
    input_series:
      - {series: 'scarwatch_delivery_wait_seconds{agency="alberta"}', values: 70000x60}
      - {series: 'scarwatch_delivery_deadline_seconds{agency="alberta"}', values: 86400x60}
    alert_rule_test:
      - eval_time: 45m
        alertname: ScarwatchDeliveryNearDeadline
        exp_alerts:
          - exp_labels: {severity: warning, agency: alberta}
            exp_annotations:
              summary: A delivery has used three quarters of its time.
              runbook: docs/runbook.md#scarwatchdeliveryneardeadline

  - name: ScarwatchDeliveryNearDeadline stays quiet when 17 hours have gone
    interval: 1m
    input_series:
      - {series: 'scarwatch_delivery_wait_seconds{agency="alberta"}', values: 60000x60}
      - {series: 'scarwatch_delivery_deadline_seconds{agency="alberta"}', values: 86400x60}
    alert_rule_test:
      - eval_time: 45m
        alertname: ScarwatchDeliveryNearDeadline
        exp_alerts: []

  - name: ScarwatchDeliveryPastDeadline fires when 25 hours have gone
    interval: 1m
    input_series:
      - {series: 'scarwatch_delivery_wait_seconds{agency="alberta"}', values: 90000x60}
      - {series: 'scarwatch_delivery_deadline_seconds{agency="alberta"}', values: 86400x60}
    alert_rule_test:
      - eval_time: 45m
        alertname: ScarwatchDeliveryPastDeadline
        exp_alerts:
          - exp_labels: {severity: critical, agency: alberta}
            exp_annotations:
              summary: A delivery is past its deadline.
              runbook: docs/runbook.md#scarwatchdeliverypastdeadline

  - name: ScarwatchDeliveryPastDeadline stays quiet when an old day's correction goes out at once
    interval: 1m
    input_series:
      - {series: 'scarwatch_delivery_wait_seconds{agency="alberta"}', values: 0x43 400000x2 0x15}
      - {series: 'scarwatch_delivery_deadline_seconds{agency="alberta"}', values: 86400x60}
    alert_rule_test:
      - eval_time: 45m
        alertname: ScarwatchDeliveryPastDeadline
        exp_alerts: []

  - name: ScarwatchSeasonMapOverdue fires when no map comes
    interval: 1m
    input_series:
      - {series: 'scarwatch_season_map_overdue_seconds', values: 60+60x60}
    alert_rule_test:
      - eval_time: 45m
        alertname: ScarwatchSeasonMapOverdue
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: The season has ended and HANDS has not mapped it.
              runbook: docs/runbook.md#scarwatchseasonmapoverdue

  - name: ScarwatchSeasonMapOverdue stays quiet when the map is being made
    interval: 1m
    input_series:
      - {series: 'scarwatch_season_map_overdue_seconds', values: 0x40 60+60x20}
    alert_rule_test:
      - eval_time: 45m
        alertname: ScarwatchSeasonMapOverdue
        exp_alerts: []

  - name: ScarwatchSeasonMapFailed fires when HANDS fails
    interval: 1m
    input_series:
      - {series: 'scarwatch_season_map_failed', values: 1x60}
    alert_rule_test:
      - eval_time: 45m
        alertname: ScarwatchSeasonMapFailed
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: HANDS failed to map the season.
              runbook: docs/runbook.md#scarwatchseasonmapfailed

  - name: ScarwatchSeasonMapFailed stays quiet when HANDS succeeds
    interval: 1m
    input_series:
      - {series: 'scarwatch_season_map_failed', values: 0x60}
    alert_rule_test:
      - eval_time: 45m
        alertname: ScarwatchSeasonMapFailed
        exp_alerts: []

  - name: ScarwatchDiskLow fires when 4% is free
    interval: 1m
    input_series:
      - {series: 'scarwatch_disk_free_bytes{folder="state"}', values: 20000000000x60}
      - {series: 'scarwatch_disk_size_bytes{folder="state"}', values: 500000000000x60}
    alert_rule_test:
      - eval_time: 45m
        alertname: ScarwatchDiskLow
        exp_alerts:
          - exp_labels: {severity: critical, folder: state}
            exp_annotations:
              summary: A disk is nearly full.
              runbook: docs/runbook.md#scarwatchdisklow

  - name: ScarwatchDiskLow stays quiet when 6% is free
    interval: 1m
    input_series:
      - {series: 'scarwatch_disk_free_bytes{folder="state"}', values: 30000000000x60}
      - {series: 'scarwatch_disk_size_bytes{folder="state"}', values: 500000000000x60}
    alert_rule_test:
      - eval_time: 45m
        alertname: ScarwatchDiskLow
        exp_alerts: []

  - name: ScarwatchImplausibleHotspots fires when the count is implausible
    interval: 1m
    input_series:
      - {series: 'scarwatch_hotspots_implausible', values: 1x60}
    alert_rule_test:
      - eval_time: 45m
        alertname: ScarwatchImplausibleHotspots
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: The newest day has implausibly many hotspots.
              runbook: docs/runbook.md#scarwatchimplausiblehotspots

  - name: ScarwatchImplausibleHotspots stays quiet when the count is usual
    interval: 1m
    input_series:
      - {series: 'scarwatch_hotspots_implausible', values: 0x60}
    alert_rule_test:
      - eval_time: 45m
        alertname: ScarwatchImplausibleHotspots
        exp_alerts: []

  - name: ScarwatchSetupFault fires when the drop folder stays away
    interval: 1m
    input_series:
      - {series: 'scarwatch_setup_fault{part="drop_folder"}', values: 1x60}
    alert_rule_test:
      - eval_time: 45m
        alertname: ScarwatchSetupFault
        exp_alerts:
          - exp_labels: {severity: warning, part: drop_folder}
            exp_annotations:
              summary: The drop folder, the schedule or a new configuration is unusable.
              runbook: docs/runbook.md#scarwatchsetupfault

  - name: ScarwatchSetupFault stays quiet when it is only remounted
    interval: 1m
    input_series:
      - {series: 'scarwatch_setup_fault{part="drop_folder"}', values: 0x42 1x2 0x16}
    alert_rule_test:
      - eval_time: 45m
        alertname: ScarwatchSetupFault
        exp_alerts: []

  - name: ScarwatchRebuildNeeded fires when a very late file came
    interval: 1m
    input_series:
      - {series: 'scarwatch_seasons_needing_rebuild', values: 1x60}
    alert_rule_test:
      - eval_time: 45m
        alertname: ScarwatchRebuildNeeded
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: A file came after the rewind window, so daily scars need a rebuild.
              runbook: docs/runbook.md#scarwatchrebuildneeded

  - name: ScarwatchRebuildNeeded stays quiet when none did
    interval: 1m
    input_series:
      - {series: 'scarwatch_seasons_needing_rebuild', values: 0x60}
    alert_rule_test:
      - eval_time: 45m
        alertname: ScarwatchRebuildNeeded
        exp_alerts: []

  - name: ScarwatchImageShifted fires when the shift is 2.5 pixels
    interval: 1m
    input_series:
      - {series: 'scarwatch_image_shift_pixels', values: 2.5x60}
    alert_rule_test:
      - eval_time: 45m
        alertname: ScarwatchImageShifted
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: The newest image is misregistered by more than a pixel.
              runbook: docs/runbook.md#scarwatchimageshifted

  - name: ScarwatchImageShifted stays quiet when it is 0.4
    interval: 1m
    input_series:
      - {series: 'scarwatch_image_shift_pixels', values: 0.4x60}
    alert_rule_test:
      - eval_time: 45m
        alertname: ScarwatchImageShifted
        exp_alerts: []

  - name: ScarwatchDownloadFailing fires when a source stays failing
    interval: 1m
    input_series:
      - {series: 'scarwatch_download_failing{source="firms"}', values: 1x60}
    alert_rule_test:
      - eval_time: 45m
        alertname: ScarwatchDownloadFailing
        exp_alerts:
          - exp_labels: {severity: warning, source: firms}
            exp_annotations:
              summary: A download of hotspot tables is failing.
              runbook: docs/runbook.md#scarwatchdownloadfailing

  - name: ScarwatchDownloadFailing stays quiet in the first minutes
    interval: 1m
    input_series:
      - {series: 'scarwatch_download_failing{source="firms"}', values: 0x42 1x18}
    alert_rule_test:
      - eval_time: 45m
        alertname: ScarwatchDownloadFailing
        exp_alerts: []

  - name: ScarwatchDownloadSilent fires when a source stays silent
    interval: 1m
    input_series:
      - {series: 'scarwatch_download_silent{source="firms"}', values: 1x60}
    alert_rule_test:
      - eval_time: 45m
        alertname: ScarwatchDownloadSilent
        exp_alerts:
          - exp_labels: {severity: critical, source: firms}
            exp_annotations:
              summary: A download has given no table for over an hour, so its fires are not seen.
              runbook: docs/runbook.md#scarwatchdownloadsilent

  - name: ScarwatchDownloadSilent stays quiet in the first minutes
    interval: 1m
    input_series:
      - {series: 'scarwatch_download_silent{source="firms"}', values: 0x42 1x18}
    alert_rule_test:
      - eval_time: 45m
        alertname: ScarwatchDownloadSilent
        exp_alerts: []
