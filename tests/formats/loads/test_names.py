import h5py
import numpy as np
import pytest

from multiscale.errors import InputError, InputWarning
from multiscale.formats.loads.channels import ChannelGroup
from multiscale.formats.loads.file import read_loads
from multiscale.service.history import Sensor
from tests.formats.loads.test_files import EDGE, FLAP, MX, MY, ROOT, TIME, loads, out


def hawc2_file(folder, channels):
    """`channels` maps a description to values in kN m."""
    with h5py.File(folder / "run.hdf5", "w") as file:
        file.attrs["no_blocks"] = 1
        file["attribute_descriptions"] = np.array([text.encode() for text in channels])
        file["attribute_names"], file["attribute_units"] = [b"M"] * len(channels), [b"kNm"] * len(channels)
        file.create_group("block0000").update(data=np.column_stack(list(channels.values())), time=TIME)
    return folder / "run.hdf5"


def at_node(node, coo="blade1", body="blade1", axes="xy", share=1.0):
    return {f"MomentM{axis} Mbdy:{body} nodenr: {node:3d} coo: {coo}  a tag": share * FLAP for axis in axes}


def at_length(metres, fraction, coo, centre, share):
    place = f"Mbdy:blade1 s={metres:7.2f}[m] s/S={fraction:7.2f} coo: {coo} center:{centre}"
    return {f"Moment_intp  M{axis} {place}": share * FLAP for axis in "xy"}


@pytest.mark.parametrize(
    ("ending", "frame"),
    [("MLy", "section"), ("My", "section"), ("MLyNT", "untwisted"), ("MLyN", "untwisted"), ("MyL", "untwisted")],
)
def test_elastodyn_s_aliases_keep_their_frames(tmp_path, ending, frame):
    found = loads(out(tmp_path, ROOT | {f"B1N001{ending} (kN-m)": FLAP / 4}))
    assert np.array_equal(found[Sensor(0.5, "My", frame)], 250 * FLAP)


def test_elastodyn_s_own_output_shows_which_alias_is_twisted(reference_data):
    path = reference_data / "loads/iea15/elastodyn_alias_names.outb"
    root = loads(path)
    twisted, untwisted = (
        read_loads(path, channels=[ChannelGroup(0.03, "root", {"Mx": f"B1N001Mx{end}", "My": f"B1N001My{end}"})]).values
        for end in ("", "L")
    )
    peak = np.abs(root[MX]).argmax()

    def angle(pair):
        return np.degrees(np.angle(complex(*pair[:, peak]) / complex(root[MX][peak], root[MY][peak])))

    assert abs(angle(untwisted)) < 1 and angle(twisted) == pytest.approx(15, abs=2.5)
    assert np.array_equal(root[Sensor(0.5 / 17, "Mx", "section")], twisted[0])


def test_aerodyn_s_loads_per_length_are_not_taken_for_elastodyn_s(tmp_path):
    history = read_loads(out(tmp_path, ROOT | {"B1N001Fx (N/m)": FLAP, "B1N001Mx (N-m/m)": FLAP}))
    assert (history.sensors, history.notes) == ((MX, MY), ())


@pytest.mark.parametrize("name", ["-RootMyb1", "_RootMFlp1", "mRootMyb1", "B1-RootMyr"])
def test_a_minus_in_the_name_is_undone(tmp_path, name):
    assert np.array_equal(loads(out(tmp_path, {"RootMxb1 (kN-m)": EDGE, f"{name} (kN-m)": -FLAP}))[MY], 1e3 * FLAP)


def test_a_rotor_has_its_own_pitch(tmp_path):
    channels = {"R1BldPitch1 (deg)": 0 * TIME, "R2BldPitch1 (deg)": 90 + 0 * TIME}
    path = out(tmp_path, channels | {"R2RootMxc1 (kN-m)": EDGE, "R2RootMyc1 (kN-m)": FLAP})
    assert np.allclose(loads(path, rotor=2)[MY], 1e3 * EDGE)
    with pytest.raises(InputError, match=r"set `blade` or `rotor`.*blade 1 of rotor 2"):
        read_loads(path)


@pytest.mark.parametrize("name", ["R1B1N001ML", "B1_Z001234_MLx", "B1RootAppliedMxr", "Flap_40", "RootFxc1"])
def test_whatever_looks_like_a_blade_load_is_named(tmp_path, name):
    unit = "kN" if "Fx" in name else "kN-m"
    others = {f"{name} ({unit})": FLAP, "TwrBsMyt (kN-m)": FLAP, "B1TipTDxr (m)": FLAP}
    (note,) = read_loads(out(tmp_path, ROOT | others)).notes
    assert note.endswith(f": {name}.")


def test_a_gauge_and_a_node_at_one_place_count_once(tmp_path):
    twins = {f"{name} (kN-m)": FLAP / 4 for name in ("Spn1MLxb1", "Spn1MLyb1", "B1N001MLx", "B1N001MLy")}
    history = read_loads(out(tmp_path, ROOT | twins), gauges={"Spn1": 0.5})
    assert len(history.sensors) == 4 and history.notes[1].endswith("same loads: B1N001MLx, B1N001MLy.")


@pytest.mark.parametrize(
    ("gauges", "message"),
    [
        ({"N2": 0.3, "N3": 0.3}, "span 0.3 is given twice, to N002 and N003"),
        ({"N2": 0.3, "B1N002": 0.4}, "N002 is given twice"),
        ({"N2": 30}, "not a span fraction"),
        ({"N4": 0.3}, "its gauges: N002, N003"),
    ],
)
def test_bad_gauges_are_named(tmp_path, gauges, message):
    with pytest.raises(InputError, match=message):
        read_loads(out(tmp_path, ROOT | {f"B1N00{node}_MyL (kN-m)": FLAP / 2 for node in (2, 3)}), gauges=gauges)


def test_a_lone_moment_in_the_wrong_unit_is_reported(tmp_path):
    with pytest.warns(InputWarning, match=r"bending at span 0\.3 is 0\.000"):
        read_loads(out(tmp_path, ROOT | {"Spn1MLyb1 (N-m)": FLAP / 2}), gauges={"Spn1": 0.3})


def test_the_line_follows_the_program_unless_it_is_given(tmp_path):
    path = out(tmp_path, ROOT)
    mapped = [ChannelGroup(0, "root", {"My": "RootMyb1"})]
    lines = [read_loads(path, **keys).sensors[0].line for keys in ({}, {"channels": mapped}, {"line": "reference"})]
    assert lines == ["straight", "straight", "reference"]


@pytest.mark.parametrize(("body", "blade"), [("blade", 1), ("Blade_2", 2), ("b3", 3)])
def test_hawc2_s_usual_names_of_a_blade_are_known(tmp_path, body, blade):
    assert set(loads(hawc2_file(tmp_path, at_node(1, body, body)), blade=blade)) == {MX, MY}


def test_hawc2_s_distances_refine_its_rounded_fractions(tmp_path):
    channels = at_length(30.28, 0.35, "local_aero", "c2def", 0.4) | at_length(86.37, 1, "local_element", "default", 0)
    sensors = read_loads(
        hawc2_file(tmp_path, at_node(1) | channels | at_length(60.08, 0.7, "blade1", "c2def", 0.1))
    ).sensors
    places = {(sensor.frame, sensor.line): sensor.span for sensor in sensors}
    expected = {("section", "half-chord"): 0.3506, ("root", "half-chord"): 0.6956, ("section", "elastic"): 1}
    assert places == pytest.approx(expected | {("root", "elastic"): 0}, abs=2e-3)


def test_hawc2_s_other_frames_and_a_torque_in_root_axes_are_named(tmp_path):
    channels = at_node(1, axes="xyz") | at_node(1, "hub1", axes="x") | at_node(5, axes="xyz", share=0.4)
    history = read_loads(hawc2_file(tmp_path, channels), gauges={"node5": 0.4})
    assert [sensor.span for sensor in history.sensors if sensor.component == "Mz"] == [0]
    assert "once the blade deflects: MomentMz Mbdy:blade1 nodenr: 5" in history.notes[0]
    assert "can list them: MomentMx Mbdy:blade1 nodenr: 1 coo: hub1" in history.notes[1]
