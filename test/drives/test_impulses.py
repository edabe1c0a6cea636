"""The impulses of one step meet the conditions that define them."""

import numpy as np
import pytest

from robokin_ros.drives.rigid_body.impulses import Constraints, apply_impulses


@pytest.mark.parametrize("seed", range(30))
def test_light_rotors_that_push_heavy_links_through_backlash_and_friction(seed):
    random, n = np.random.default_rng(seed), 3
    root, (links, rotors) = random.normal(size=(n, n)), np.split(np.eye(2 * n), 2)
    mass = links.T @ (root @ root.T + 0.01 * np.eye(n)) @ links + 1e-4 * rotors.T @ rotors
    rows = np.vstack([rotors, links - rotors, links])
    demands, gaps = random.normal(size=(n, 1)), random.choice([0.0, 0.1], (n, 1))
    rates = np.vstack([demands * [1, 1], gaps * [-1, 1], np.zeros((n, 2))])
    strengths = np.concatenate([random.uniform(0, 5, n), [np.inf] * n, random.uniform(0, 1, n)])
    bounds, free = np.outer(strengths, [-1, 1]), random.normal(size=2 * n)
    per_impulse = np.linalg.solve(mass, rows.T)
    responses = np.column_stack([mass, per_impulse, free])
    constraints = Constraints(rows, responses, np.diag(rows @ per_impulse), rates, bounds)

    impulses = np.zeros(len(rows))
    apply_impulses(constraints, impulses)

    assert responses[:, -1] == pytest.approx(free + per_impulse @ impulses, abs=1e-9)
    assert (np.abs(impulses) <= strengths).all()
    below, above = (rates - (rows @ responses[:, -1])[:, None]).T * [[1], [-1]]
    # A rate leaves its range only against a full impulse, and no impulse acts from within it.
    assert (impulses == strengths)[below > 1e-9].all()
    assert (impulses == -strengths)[above > 1e-9].all()
    assert (below[impulses > 0] > -1e-9).all() and (above[impulses < 0] > -1e-9).all()
