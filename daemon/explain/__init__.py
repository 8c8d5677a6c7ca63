"""Where a turbine's measured damage came from, and the loads that did it. docs/explain.md has the method."""

from gearwatch.daemon.explain._breakdown import TorqueProfile, torque_profile
from gearwatch.daemon.explain._distribution import LoadDistribution, load_distribution
from gearwatch.daemon.explain._explanation import Explanation, explain

__all__ = ["Explanation", "LoadDistribution", "TorqueProfile", "explain", "load_distribution", "torque_profile"]
