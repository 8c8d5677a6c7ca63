import math

import pytest

from gearwatch.kernels.gear_forces import gear_load, mesh_force, reference_radius_mm
from tests.support.statics import tooth_force


def test_the_high_speed_pinion_of_the_nrel_5_mw_gearbox():
    """Nejad et al., doi:10.1002/we.1884."""
    force = mesh_force(40.953, reference_radius_mm(24, 14, 10), 10, 20)
    assert (force.tangential_kn, force.axial_kn) == pytest.approx((240.064, 42.330), abs=0.005)
    assert force.radial_kn == pytest.approx(
        240.064 * math.tan(math.radians(20)) / math.cos(math.radians(10)), abs=0.005
    )


@pytest.mark.parametrize("driven", [True, False])
@pytest.mark.parametrize("angle", [{}, {"mesh_angle_deg": 70}])
def test_a_gears_load_is_normal_to_its_flank(driven, angle):
    load = gear_load(mesh_force(50, 200, 15, 20), 200, 120, driven=driven, **angle)
    point, force = tooth_force(50 if driven else -50, 200, 120, 15, *angle.values())
    assert load == pytest.approx((point[2], complex(*force[:2]), force[2], complex(*point[:2])))
