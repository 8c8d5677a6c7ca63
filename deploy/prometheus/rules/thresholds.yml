# Every alert threshold. Each is a series for each turbine or park, and the first line that matches one wins:
#
#   expr: |
#     gearwatch:turbine{park="hilltop", turbine=~"T07|T08"} * 4 * 365.25 * 86400
#     or gearwatch:turbine * 2 * 365.25 * 86400
groups:
  - name: gearwatch-thresholds
    rules:
      # These three are 1 for everything that can have a threshold.
      - record: gearwatch:park
        expr: group by (park) (gearwatch_build_info)
      - record: gearwatch:turbine
        expr: group by (park, turbine) (gearwatch_turbine_info)
      - record: gearwatch:mission
        expr: group by (park, turbine, mission) (gearwatch_gearbox_mission_risk_ratio)

      - record: gearwatch:threshold:rul_warning_seconds
        expr: gearwatch:turbine * 2 * 365.25 * 86400

      - record: gearwatch:threshold:rul_critical_seconds
        expr: gearwatch:turbine * 180 * 86400

      - record: gearwatch:threshold:mission_risk_ratio
        expr: |
          gearwatch:mission{mission="30d"} * 0.01
          or gearwatch:mission * 0.1

      # From 0.8 for a gearbox that is described, down to 0.5 for one that is all assumed: on a windy site, a sound
      # generic-2mw passes 0.8 in about ten years. The second line serves until the first pass after an upgrade.
      - record: gearwatch:threshold:reliability_ratio
        expr: |
          0.8 - 0.3 * max by (park, turbine) (gearwatch_gearbox_assumed_risk_share_ratio)
          or group by (park, turbine) (gearwatch_turbine_info{preset="generic-2mw"}) * 0.5
          or gearwatch:turbine * 0.8

      # Times the damage of the park's median turbine, over two weeks.
      - record: gearwatch:threshold:wear_factor
        expr: gearwatch:turbine * 2

      # Suits exports that come once a day.
      - record: gearwatch:threshold:data_age_seconds
        expr: gearwatch:turbine * 2 * 86400

      - record: gearwatch:threshold:coverage_ratio
        expr: gearwatch:turbine * 0.8

      - record: gearwatch:threshold:refused_files
        expr: gearwatch:park * 0

      # On top of two poll intervals.
      - record: gearwatch:threshold:scan_age_seconds
        expr: gearwatch:park * 30 * 60
