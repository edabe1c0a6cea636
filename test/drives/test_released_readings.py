"""`ideal` and `dc_motor` give the readings of the release 4825867, for the same seed and commands.

Running this file with that release on the path prints the record.
"""

import json
import pickle
from pathlib import Path
from random import Random

import pytest

from robokin_ros import load
from robokin_ros.drives import Emulator, Faults

RECORD = Path(__file__).parents[1] / "data" / "released_readings.json"
MODELS = ("ideal", "dc_motor")
DRIVES = {
    "joint1": {
        "transmission": {"ratio": 50, "backlash": 0.01},
        "encoder": {"pulses": 100, "index": True, "counter_bits": 8},
    },
    "joint2": {
        "transmission": {"type": "screw", "lead": 0.01, "backlash": 0.002, "direction": -1},
        "encoder": {"type": "absolute", "tracks": 10, "gray": True, "mount": "joint"},
    },
}
FAULTS = {
    40: {"seed": 3, "noise": 1e-3, "offset": 0.01, "drop": 0.3, "latency": 0.02},
    80: {"joints": ["joint2"], "stuck": True},
    100: {"seed": 4, "joints": ["joint1"], "noise": 1e-2},
}


def readings(model):
    """Every fifth reading of a run with uneven commands and ticks, as flat lists."""
    emulator, random = (
        Emulator(load("polar_rp", config={"drives": DRIVES}), motor_model=model),
        Random(1),
    )
    time, positions, arrived = 0.0, emulator.positions, []
    for step in range(150):
        time += 0.01 * random.random()
        positions = {name: q + 0.02 * (random.random() - 0.4) for name, q in positions.items()}
        emulator.command(time, positions, stamp=time - 0.005 * random.random())
        if step in FAULTS:
            emulator.faults = Faults(**FAULTS[step])
        if step == 20:
            emulator.home()
        time += 0.01 * random.random()
        arrived += emulator.tick(time).readings
    return [[r.time, *(value for field in r[1:] for value in field)] for r in arrived[::5]]


@pytest.mark.parametrize("model", MODELS)
def test_a_run_with_faults_and_backlash_reads_as_released(model):
    released = json.loads(RECORD.read_text("utf-8"))[model]
    assert readings(model) == [pytest.approx(reading, rel=1e-9, abs=1e-9) for reading in released]


@pytest.mark.parametrize("model", [*MODELS, "rigid_body"])
def test_an_emulator_that_is_pickled_in_mid_move_goes_on_as_the_original(model):
    emulator = Emulator(load("elbow_6r"), motor_model=model)
    emulator.faults = Faults(noise=1e-3)
    emulator.command(0.0, {"joint2": 0.3})
    emulator.tick(0.05)
    ticks = []
    for each in (emulator, pickle.loads(pickle.dumps(emulator))):
        assert not each.command(0.1, {"joint2": -0.1})
        ticks.append(each.tick(0.2))
    assert ticks[0] == ticks[1]


if __name__ == "__main__":
    print(json.dumps({model: readings(model) for model in MODELS}).replace("], ", "],\n"))
