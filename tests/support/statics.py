"""A rigid shaft's equilibrium with plain vectors, as in a textbook. z is along the shaft, which turns from x to y."""

import math

import numpy as np

ALONG = np.array([0.0, 0.0, 1.0])


def tooth_force(torque_knm, radius_mm, at_mm, helix_deg, angle_deg=0.0, pressure_deg=20.0):
    """Where the force acts that puts a signed torque on a gear, and the force: it is normal to the flank.

    A positive helix angle pushes a driven gear towards +z.
    """
    helix, angle, pressure = np.radians([helix_deg, angle_deg, pressure_deg])
    outwards = np.array([math.cos(angle), math.sin(angle), 0.0])
    around = np.cross(ALONG, outwards)
    across_tooth = math.cos(helix) * around + math.sin(helix) * ALONG
    normal = np.sign(torque_knm) * math.cos(pressure) * across_tooth - math.sin(pressure) * outwards
    point = radius_mm * outwards + at_mm * ALONG
    return point, normal * 1000 * torque_knm / np.cross(point, normal)[2]


def reactions_kn(forces, first_mm, second_mm):
    """The radial reactions of two supports, and the thrust towards +z, with which all forces and moments cancel."""
    unknowns = [(at_mm * ALONG, direction) for at_mm in (first_mm, second_mm) for direction in np.eye(3)[:2]]
    unknowns.append((0 * ALONG, -ALONG))

    def effect(point, force):
        return np.concatenate([force, np.cross(point, force)[:2]])

    matrix = np.transpose([effect(*unknown) for unknown in unknowns])
    solved = np.linalg.solve(matrix, -sum(effect(*force) for force in forces))
    return math.hypot(*solved[:2]), math.hypot(*solved[2:4]), solved[4]
