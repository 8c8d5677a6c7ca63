# One figure for each park, for a fleet's overview.
groups:
  - name: gearwatch-parks
    rules:
      - record: park:gearwatch_turbines:count
        expr: count by (park) (group by (park, turbine) (gearwatch_turbine_info))
      - record: park:gearwatch_gearbox_rul_seconds:min
        expr: min by (park) (gearwatch_gearbox_rul_seconds)
      - record: park:gearwatch_gearbox_reliability_ratio:min
        expr: min by (park) (gearwatch_gearbox_reliability_ratio)
      - record: park:gearwatch_turbine_coverage_ratio:min
        expr: min by (park) (gearwatch_turbine_coverage_ratio)
