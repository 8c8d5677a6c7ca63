# What the charts of history read instead of every scrape. `gearwatch export` writes the same series for past days.
groups:
  # A rule records only what it has not recorded for an hour. With `interval: 1h`, the first point could be an hour late.
  - name: gearwatch-history
    rules:
      - record: gearwatch:history:gearbox_reliability_ratio
        expr: |
          max without (job, instance) (gearwatch_gearbox_reliability_ratio)
          unless last_over_time(gearwatch:history:gearbox_reliability_ratio[1h])
      - record: gearwatch:history:gearbox_static_reliability_ratio
        expr: |
          max without (job, instance) (gearwatch_gearbox_static_reliability_ratio)
          unless last_over_time(gearwatch:history:gearbox_static_reliability_ratio[1h])
      - record: gearwatch:history:gearbox_rul_seconds
        expr: |
          max without (job, instance) (gearwatch_gearbox_rul_seconds)
          unless last_over_time(gearwatch:history:gearbox_rul_seconds[1h])
      - record: gearwatch:history:gearbox_forecast_rul_lower_seconds
        expr: |
          max without (job, instance) (gearwatch_gearbox_forecast_rul_lower_seconds)
          unless last_over_time(gearwatch:history:gearbox_forecast_rul_lower_seconds[1h])
      - record: gearwatch:history:gearbox_forecast_rul_upper_seconds
        expr: |
          max without (job, instance) (gearwatch_gearbox_forecast_rul_upper_seconds)
          unless last_over_time(gearwatch:history:gearbox_forecast_rul_upper_seconds[1h])
      - record: gearwatch:history:gearbox_miner_life_seconds
        expr: |
          max without (job, instance) (gearwatch_gearbox_miner_life_seconds)
          unless last_over_time(gearwatch:history:gearbox_miner_life_seconds[1h])
      - record: gearwatch:history:gearbox_mission_risk_ratio
        expr: |
          max without (job, instance) (gearwatch_gearbox_mission_risk_ratio)
          unless last_over_time(gearwatch:history:gearbox_mission_risk_ratio[1h])
      - record: gearwatch:history:gearbox_forecast_mission_risk_lower_ratio
        expr: |
          max without (job, instance) (gearwatch_gearbox_forecast_mission_risk_lower_ratio)
          unless last_over_time(gearwatch:history:gearbox_forecast_mission_risk_lower_ratio[1h])
      - record: gearwatch:history:gearbox_forecast_mission_risk_upper_ratio
        expr: |
          max without (job, instance) (gearwatch_gearbox_forecast_mission_risk_upper_ratio)
          unless last_over_time(gearwatch:history:gearbox_forecast_mission_risk_upper_ratio[1h])

      - record: gearwatch:history:component_rul_seconds
        expr: |
          max without (job, instance) (gearwatch_component_rul_seconds)
          unless last_over_time(gearwatch:history:component_rul_seconds[1h])
      - record: gearwatch:history:component_reliability_ratio
        expr: |
          max without (job, instance) (gearwatch_component_reliability_ratio)
          unless last_over_time(gearwatch:history:component_reliability_ratio[1h])
      - record: gearwatch:history:component_used_capacity
        expr: |
          max without (job, instance) (gearwatch_component_used_capacity)
          unless last_over_time(gearwatch:history:component_used_capacity[1h])

      - record: gearwatch:history:turbine_heat_excess_kelvin
        expr: |
          max without (job, instance) (gearwatch_turbine_heat_excess_kelvin)
          unless last_over_time(gearwatch:history:turbine_heat_excess_kelvin[1h])
      - record: gearwatch:history:turbine_coverage_ratio
        expr: |
          max without (job, instance) (gearwatch_turbine_coverage_ratio)
          unless last_over_time(gearwatch:history:turbine_coverage_ratio[1h])
      - record: gearwatch:history:turbine_data_age_seconds
        expr: |
          max without (job, instance) (time() - gearwatch_turbine_last_sample_timestamp_seconds)
          unless last_over_time(gearwatch:history:turbine_data_age_seconds[1h])

  # The charts also read the scraped series, which may reach back further, until this says that the above cover every day.
  - name: gearwatch-history-check
    interval: 1d
    rules:
      - record: gearwatch:history_complete
        expr: |
          group by (job) (last_over_time(gearwatch_build_info[1h]))
          unless on () count_over_time(
            (
              gearwatch_turbine_coverage_ratio
              unless on (park, turbine) last_over_time(gearwatch:history:turbine_coverage_ratio[2d] offset -1d)
            )[30y:1d]
          )
