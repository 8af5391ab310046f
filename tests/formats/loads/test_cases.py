"""Small files of our own, each of a kind that was once read wrongly."""

import warnings
from dataclasses import replace
from itertools import compress
from pathlib import Path

import numpy as np
import pytest

import multiscale as ms
from multiscale.errors import InputError, InputWarning
from multiscale.formats.loads.channels import ChannelGroup
from multiscale.formats.loads.file import read_loads
from multiscale.service.history import Sensor

CASES = Path(__file__).with_name("cases")
pytestmark = pytest.mark.filterwarnings("error::multiscale.errors.InputWarning")


def by_sensor(name, **options):
    history = read_loads(CASES / name, **options)
    return dict(zip(history.sensors, history.values, strict=True))


@pytest.fixture(scope="module")
def iea15():
    pytest.importorskip("windIO")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # those about the blade are not the subject here
        return ms.analyse_blade(ms.read_study(CASES / "root-only-torsion/root.yaml").blade).beam


def forces(name, beam):
    """(stations, 6, samples) in kN and kN m."""
    loads = ms.ServiceLife(20, [ms.LoadCase(read_loads(CASES / name))]).on_blade(beam)
    return 1e-3 * np.array([loads.at_station(station).series[0].signal(np.eye(6)) for station in range(len(beam.span))])


def test_dense_gauges_with_another_twist_give_no_torque(iea15):
    nodes, root = (forces(f"dense-gauges-phantom-torque/{name}.out", iea15) for name in ("nodes", "root"))
    assert np.abs(nodes[:, 5]).max() < 1 and np.abs(root[:, 5]).max() < 1
    # The flap load is a pure thrust, and decides the forecast.
    assert np.ptp(root[:-1, 4], axis=1) == pytest.approx(np.ptp(nodes[:-1, 4], axis=1), rel=0.02)
    for loads in (slice(0, 3), slice(3, 5)):
        assert np.abs(nodes - root)[:, loads].max() < 0.06 * np.abs(root[:, loads]).max()


def test_torque_from_the_root_alone_falls_to_about_a_tenth(iea15):
    ranges = np.ptp(forces("root-only-torsion/root.out", iea15)[:, 5], axis=1)
    assert ranges[0] == pytest.approx(360) and (np.diff(ranges) < 0).all()
    assert 0.05 < np.interp(0.75, iea15.span, ranges) / ranges[0] < 0.2


@pytest.mark.parametrize("with_gauges", [False, True])
def test_a_simulation_s_withheld_channels_are_predicted(iea15, reference_data, with_gauges):
    history = read_loads(reference_data / "loads/iea15/iea15_elastodyn_published_18ms.outb", skip=20)
    kept = [one.span == 0 or (with_gauges and one.component in ("Mx", "My")) for one in history.sensors]
    fewer = replace(history, sensors=list(compress(history.sensors, kept)), values=history.values[kept])
    loads = ms.ServiceLife(1, [ms.LoadCase(fewer)]).on_blade(iea15)
    written = dict(zip(history.sensors, history.values, strict=True))
    for station, span in enumerate((0.2, 0.4, 0.6), start=1):
        predicted = loads.at_station(station).series[0].signal(np.eye(6)[3:]).std(axis=1)
        for name, size, factor in zip(("Mx", "My", "Mz"), predicted, (1.2, 1.2, 2), strict=True):
            beside = [one for one in written if one.component == name and abs(one.span - span) < 0.015]
            assert 1 / factor < size / np.mean([written[one].std() for one in beside]) < factor


def test_beamdyn_s_outputs_and_nodes_are_different_places():
    name = "beamdyn-node-names-collide/both.out"
    assert by_sensor(name, gauges={"B1N002": 0.1})[Sensor(0.1, "My", "section")].mean() == pytest.approx(665e3, abs=500)
    both = by_sensor(name, gauges={"N2": 0.4, "N002": 0.1})
    assert [both[Sensor(span, "My", "section")][0] for span in (0.1, 0.4)] == [7.2937e5, 3.1129e5]
    assert read_loads(CASES / name, gauges={"B1N002": 0.1}).notes[0].endswith("can give: N2.")


@pytest.mark.parametrize("suffix", ["hdf5", "sel"])
def test_time_is_channel_1_in_all_of_hawc2_s_formats(suffix):
    pytest.importorskip("weio")
    history = read_loads(
        CASES / f"hawc2-hdf5-column-numbers/run.{suffix}", channels=[ChannelGroup(0, "root", {"Mx": 2, "My": 3})]
    )
    assert history.sensors == (Sensor(0, "My"), Sensor(0, "Mx"))
    assert history.values[:, 0] == pytest.approx([910e3, 60e3], rel=1e-4)
    assert "so 2 is MomentMx" in history.notes[1] and "does not list them: MomentMz" in history.notes[2]


@pytest.mark.parametrize(("name", "frame"), [("alias", "section"), ("cut_names", "untwisted")])
def test_elastodyn_s_other_spellings_are_used(name, frame):
    found = by_sensor(f"elastodyn-alias-ignored/{name}.out")
    flap = [found[Sensor(span, "My", frame)][0] for span in (0.125, 0.375, 0.625, 0.875)]
    assert flap == pytest.approx([687480, 339150, 116010, 11549])


def test_hawc2_s_interpolated_moments_place_themselves():
    pytest.importorskip("weio")
    found = by_sensor("hawc2-interp-ignored/interp.sel")
    assert [found[Sensor(span, "My")][0] for span in (0, 0.4, 0.7)] == pytest.approx([910e3, 311286, 72609.9])
    assert [sensor.line for sensor in found] == ["elastic"] * 2 + ["half-chord"] * 4


@pytest.mark.parametrize("gauges", [{"N2": 0.2}, {"N1": 0, "N2": 0.2}])
def test_a_gauge_at_the_root_does_not_silence_the_warning(gauges):
    with pytest.warns(InputWarning, match=r"bending at span 0\.2 is 0\.03"):
        read_loads(CASES / "gauge-warning-switched-off/wrong.out", gauges=gauges)


def test_the_first_node_is_the_root():
    history = read_loads(CASES / "root-node-given-twice/rootframe.out", gauges={"N1": 0, "N2": 0.3})
    assert history.sensors == tuple(Sensor(span, name) for span in (0, 0.3) for name in ("Mx", "My"))
    assert history.notes == ("Left out because other channels give the same loads: B1N001_Mxr, B1N001_Myr.",)


def test_a_refusal_names_what_the_file_has():
    with pytest.raises(InputError, match=r"ask BeamDyn for RootMxr and RootMyr.*INVALID: RootMxb1, RootMyb1"):
        read_loads(CASES / "refusal-hides-gauges/invalid.out")
    pytest.importorskip("weio")
    with pytest.raises(InputError, match="`gauge_file` can give: node3, node11"):
        read_loads(CASES / "refusal-hides-gauges/node3.sel")


def test_either_of_two_rotors_is_read():
    for rotor, other in ((1, 2), (2, 1)):
        history = read_loads(CASES / "two-rotor-names/twin.out", rotor=rotor)
        assert history.values[:, 0] == pytest.approx([60e3, 910e3])
        assert history.notes == (f"The file also has loads of other blades: blade 1 of rotor {other}.",)
