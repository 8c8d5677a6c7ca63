"""Where a turbine's measured damage came from, and the loads that did it. docs/explain.md has the method."""

from gearwatch.daemon.explain._breakdown import TorqueProfile, torque_profile

__all__ = ["TorqueProfile", "torque_profile"]
