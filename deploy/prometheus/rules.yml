groups:
  - name: scarwatch
    rules:
      - alert: ScarwatchMissedPass
        expr: scarwatch_passes_missed > 0
        labels: {severity: critical}
        annotations:
          summary: An expected pass has not come.
          runbook: docs/runbook.md#scarwatchmissedpass

      - alert: ScarwatchPartialCoverage
        expr: scarwatch_passes_partial > 0
        labels: {severity: warning}
        annotations:
          summary: A pass covers too little of the grid.
          runbook: docs/runbook.md#scarwatchpartialcoverage

      - alert: ScarwatchDown
        expr: up{job="scarwatch"} == 0 or absent(up{job="scarwatch"})
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: The service does not answer.
          runbook: docs/runbook.md#scarwatchdown

      - alert: ScarwatchPipelineStuck
        expr: scarwatch_pipeline_healthy == 0
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: The pipeline is failing or makes no progress.
          runbook: docs/runbook.md#scarwatchpipelinestuck

      - alert: ScarwatchFileRejected
        expr: >
          scarwatch_files_rejected > 0
          or time() - scarwatch_last_rejection_timestamp_seconds < 1800
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: An input file was rejected.
          runbook: docs/runbook.md#scarwatchfilerejected

      - alert: ScarwatchFireAlertUndelivered
        expr: scarwatch_alerts_pending > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: An alert of a fire has not reached its agency.
          runbook: docs/runbook.md#scarwatchfirealertundelivered

      - alert: ScarwatchAddressRefused
        expr: scarwatch_addresses_refused > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: The mail server refused one of an agency's addresses.
          runbook: docs/runbook.md#scarwatchaddressrefused

      - alert: ScarwatchDeliveryNearDeadline
        expr: scarwatch_delivery_wait_seconds > 0.75 * scarwatch_delivery_deadline_seconds
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: A delivery has used three quarters of its time.
          runbook: docs/runbook.md#scarwatchdeliveryneardeadline

      - alert: ScarwatchDeliveryPastDeadline
        expr: scarwatch_delivery_wait_seconds > scarwatch_delivery_deadline_seconds
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: A delivery is past its deadline.
          runbook: docs/runbook.md#scarwatchdeliverypastdeadline

      - alert: ScarwatchSeasonMapOverdue
        expr: scarwatch_season_map_overdue_seconds > 0
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: The season has ended and HANDS has not mapped it.
          runbook: docs/runbook.md#scarwatchseasonmapoverdue

      - alert: ScarwatchSeasonMapFailed
        expr: scarwatch_season_map_failed == 1
        labels: {severity: warning}
        annotations:
          summary: HANDS failed to map the season.
          runbook: docs/runbook.md#scarwatchseasonmapfailed

      - alert: ScarwatchDiskLow
        expr: >
          scarwatch_disk_free_bytes < 2e9
          or scarwatch_disk_free_bytes < 0.05 * scarwatch_disk_size_bytes
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: A disk is nearly full.
          runbook: docs/runbook.md#scarwatchdisklow

      - alert: ScarwatchImplausibleHotspots
        expr: scarwatch_hotspots_implausible == 1
        labels: {severity: warning}
        annotations:
          summary: The newest day has implausibly many hotspots.
          runbook: docs/runbook.md#scarwatchimplausiblehotspots

      - alert: ScarwatchSetupFault
        expr: scarwatch_setup_fault == 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: The drop folder, the schedule or a new configuration is unusable.
          runbook: docs/runbook.md#scarwatchsetupfault

      - alert: ScarwatchRebuildNeeded
        expr: scarwatch_seasons_needing_rebuild > 0
        labels: {severity: warning}
        annotations:
          summary: A file came after the rewind window, so daily scars need a rebuild.
          runbook: docs/runbook.md#scarwatchrebuildneeded

      - alert: ScarwatchImageShifted
        expr: scarwatch_image_shift_pixels > 1
        labels: {severity: warning}
        annotations:
          summary: The newest image is misregistered by more than a pixel.
          runbook: docs/runbook.md#scarwatchimageshifted

      - alert: ScarwatchDownloadFailing
        expr: scarwatch_download_failing == 1
        for: 20m
        labels: {severity: warning}
        annotations:
          summary: A download of hotspot tables is failing.
          runbook: docs/runbook.md#scarwatchdownloadfailing

      - alert: ScarwatchDownloadSilent
        expr: scarwatch_download_silent == 1
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: A download has given no table for over an hour, so its fires are not seen.
          runbook: docs/runbook.md#scarwatchdownloadsilent
