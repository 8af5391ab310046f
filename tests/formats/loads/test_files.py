import struct
import sys

import h5py
import numpy as np
import pytest

from benchmarks.service_series import write_outb, write_series
from multiscale.errors import InputError, InputWarning
from multiscale.formats.loads.channels import ChannelGroup, Column
from multiscale.formats.loads.file import read_channels, read_loads
from multiscale.formats.reading.text import recorded_inputs
from multiscale.service.history import Sensor
from tests.mutation import mutations

TIME = 10 + 0.5 * np.arange(8)
EDGE, FLAP = np.array([1, -2, 3, -4, 5, -6, 7, -8.0]), np.array([20, 10, 30, 15, 25, 5, 35, 20.0])
ROOT = {"RootMxb1 (kN-m)": EDGE, "RootMyb1 (kN-m)": FLAP}
MX, MY = Sensor(0.0, "Mx"), Sensor(0.0, "My")


def out(folder, channels, time=TIME):
    names, units = zip(*(label.split() for label in ["Time (s)", *channels]), strict=True)
    header = "\n".join(['"Time runs on in this title"', "", "\t".join(names), "\t".join(units)])
    table = np.column_stack([time, *channels.values()])
    np.savetxt(folder / "run.out", table, fmt="%10.3E", delimiter="\t", header=header, comments="", encoding="latin-1")
    return folder / "run.out"


def outb(folder, layout):
    if layout == 2:
        write_outb(folder / "run.outb", ["RootMxb1", "RootMyb1"], ["kN·m"] * 2, np.array([EDGE, FLAP]), 0.5)
        return folder / "run.outb"
    width, table = 14 if layout == 4 else 10, np.column_stack([EDGE, FLAP])
    parts = [
        struct.pack("<hh", layout, width) if layout == 4 else struct.pack("<h", layout),
        struct.pack("<iidd", 2, 8, *((100.0, -7.0) if layout == 1 else (10.0, 0.5))),
        b"" if layout == 3 else struct.pack("<4f", 100, 200, 5, -5),
        struct.pack("<i5s", 5, b"title"),
        *(label.ljust(width) for label in (b"Time", b"RootMxb1", b"RootMyb1", b"(s)", b"(kN-m)", b"(kN-m)")),
        (TIME * 100 - 7).astype("<i4").tobytes() if layout == 1 else b"",
        (table if layout == 3 else (table * [100, 200] + [5, -5]).astype("<i2")).tobytes(),
    ]
    (folder / "run.outb").write_bytes(b"".join(parts))
    return folder / "run.outb"


# In HAWC2's axes, downwind bending is a negative Mx.
HAWC2 = [
    ("Time", "s", "Time", TIME),
    ("Mx coo: blade1", "kNm", "MomentMx Mbdy:blade1 nodenr:   1 coo: blade1  root", -FLAP),
    ("My coo: blade1", "kNm", "MomentMy Mbdy:blade1 nodenr:   1 coo: blade1  root", EDGE),
    ("Fy coo: blade1", "kN", "Force  Fy Mbdy:blade1 nodenr:   1 coo: blade1  root", FLAP / 20),
    ("Mx coo: blade1", "kNm", "MomentMx Mbdy:blade1 nodenr:   9 coo: blade1  middle", -FLAP / 4),
]


def hawc2(folder):
    table = [f"{k + 1:6d}      {name:31}{unit:11}{text}" for k, (name, unit, text, _) in enumerate(HAWC2)]
    head = ["_"] * 7 + [
        "   Scans    Channels    Time [sec]      Format",
        "   8   5   4.000   BINARY",
        "",
        "Channel",
        "",
    ]
    (folder / "run.sel").write_text("\n".join([*head, *table, "_", "Scale factors:", *["2.5E-03"] * 5, ""]))
    (folder / "run.dat").write_bytes(np.rint([400 * row[3] for row in HAWC2]).astype("<i2").tobytes())
    return folder / "run.sel"


def gtsdf(folder):
    with h5py.File(folder / "run.hdf5", "w") as file:
        file.attrs["no_blocks"] = 2
        for part, key in enumerate(("names", "units", "descriptions")):
            file[f"attribute_{key}"] = np.array([row[part].encode() for row in HAWC2[1:]])
        packed = np.rint(400 * (np.column_stack([row[3] for row in HAWC2[1:]]) + 50)).astype("u2")
        for number in range(2):
            block = file.create_group(f"block{number:04d}")
            block.attrs.update(time_start=TIME[4 * number], time_step=0.5)
            block.update(data=packed[4 * number :][:4], gains=np.full(4, 1 / 400), offsets=np.full(4, -50.0))
    return folder / "run.hdf5"


def table(folder, header="t [s];Edge [kNm];Flap"):
    rows = [f"{t};{edge};{flap}".replace(".", ",") for t, edge, flap in zip(TIME, EDGE, FLAP, strict=True)]
    (folder / "run.csv").write_text("\n".join([header, *rows]))
    return folder / "run.csv"


def loads(path, **options):
    history = read_loads(path, **options)
    return dict(zip(history.sensors, history.values, strict=True))


WRITERS = [lambda folder: out(folder, ROOT), *(lambda folder, n=n: outb(folder, n) for n in (1, 2, 3, 4)), hawc2, gtsdf]


@pytest.mark.parametrize("write", [*WRITERS, lambda folder: table(folder, "Time (s);RootMxb1 (kN-m);rootmyb1 [kNm]")])
def test_every_format_gives_the_same_root_moments(tmp_path, write):
    if write is hawc2:
        pytest.importorskip("weio")
    path = write(tmp_path)
    with recorded_inputs() as read:
        found = loads(path)
    assert np.allclose([found[MX], found[MY]], [1e3 * EDGE, 1e3 * FLAP], atol=0.5)
    assert read_loads(path).duration == pytest.approx(3.5)
    assert set(read) == set(tmp_path.resolve().iterdir())


@pytest.mark.parametrize("write", WRITERS)
def test_a_truncated_file_is_named(tmp_path, write):
    path = write(tmp_path)
    data = path.with_suffix(".dat") if write is hawc2 else path
    whole = data.read_bytes()
    for cut in (3, 14):
        data.write_bytes(whole[:-cut])
        with pytest.raises(InputError, match=r"run\..*truncated"):
            read_loads(path)


@pytest.mark.filterwarnings("ignore::multiscale.errors.InputWarning", "error::RuntimeWarning")
@pytest.mark.parametrize("write", WRITERS)
def test_damaged_files_give_finite_loads_or_our_error(tmp_path, write):
    path, refused = write(tmp_path), 0
    for mutant in mutations(path.read_bytes(), 120, seed=6):
        path.write_bytes(mutant)
        try:
            assert np.isfinite(read_loads(path).values).all()
        except InputError:
            refused += 1
    assert refused > 10


def test_hawc2_nodes_and_forces_are_turned_into_our_axes(tmp_path):
    found = loads(gtsdf(tmp_path), gauges={"node9": 0.4})
    assert np.allclose(found[Sensor(0.4, "My")], 250 * FLAP)
    assert np.allclose(found[Sensor(0.0, "Fx")], 50 * FLAP)
    mapped = [ChannelGroup(0.0, "root", {"Mx": Column("MomentMx Mbdy:blade1 nodenr: 1 coo"), "My": Column(3)})]
    assert np.allclose(list(loads(gtsdf(tmp_path), channels=mapped).values()), [1e3 * FLAP, 1e3 * EDGE])
    with pytest.raises(InputError, match="channels 2, 5 all match"):
        read_loads(gtsdf(tmp_path), channels=[ChannelGroup(0.0, "root", {"Mx": Column("Mx coo: blade1")})])


def test_without_weio_the_message_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "weio.hawc2_dat_file", None)
    with pytest.raises(InputError, match=r"pip install .multiscale-blade\[weio\]"):
        read_loads(hawc2(tmp_path))


def test_other_formats_go_through_weio(tmp_path, monkeypatch):
    weio, pandas = pytest.importorskip("weio"), pytest.importorskip("pandas")

    class Parquet:
        def toDataFrame(self):
            return pandas.DataFrame({"Time_[s]": TIME, "RootMxb1_[kNm]": EDGE, "RootMyb1_[kNm]": FLAP, "tag": "a"})

    (tmp_path / "run.parquet").write_bytes(b"not Parquet")
    with pytest.raises(InputError, match=r"run\.parquet"):
        read_loads(tmp_path / "run.parquet")
    monkeypatch.setattr(weio, "read", lambda path: Parquet())
    assert np.array_equal(loads(tmp_path / "run.parquet")[MY], 1e3 * FLAP)


def test_a_feathered_blade_takes_thrust_on_its_edge(tmp_path):
    coned = {"RootMIP1 (kN·m)": EDGE, "RootMOoP1 (kN·m)": FLAP}
    with pytest.raises(InputError, match="channel missing: BldPitch1"):
        read_loads(out(tmp_path, coned))
    fixed = loads(out(tmp_path, coned), fixed_pitch=90)
    assert np.allclose([fixed[MX], fixed[MY]], [-1e3 * FLAP, 1e3 * EDGE])
    assert np.allclose(loads(out(tmp_path, coned | {"BldPitch1 (deg)": 90 + 0 * TIME}))[MX], fixed[MX])


def test_pitched_channels_win_over_coned_ones_and_repeats_count_once(tmp_path):
    extra = {"RootMxc1 (kN-m)": FLAP, "RootMyc1 (kN-m)": EDGE, "RootMFlp1 (kN-m)": FLAP, "RootFxc1 (kN)": FLAP}
    found = loads(out(tmp_path, extra | ROOT))
    assert list(found) == [MX, MY]
    assert np.array_equal(found[MX], 1e3 * EDGE)


@pytest.mark.parametrize(
    ("channel", "gauge", "frame", "scale"),
    [
        ("Spn3MLyb2 (kN-m)", "spn3", "section", 1e3),
        ("B2N4Myl (N-m)", "N4", "section", 1),
        ("B2N012_MyL (N-m)", "B2N012", "section", 1),
        ("B2N012_Myr (N-m)", "N12", "root", 1),
        ("B2N007MLyNT (kN-m)", "N007", "untwisted", 1e3),
    ],
)
def test_gauges_are_placed_by_the_user_or_left_out_with_a_note(tmp_path, channel, gauge, frame, scale):
    path = out(tmp_path, ROOT | {"B2RootMxr (N-m)": scale * EDGE, "B2RootMyr (N-m)": scale * FLAP, channel: FLAP / 5})
    assert np.allclose(loads(path, blade=2, gauges={gauge: 0.6})[Sensor(0.6, "My", frame)], scale * FLAP / 5)
    unplaced = read_loads(path, blade=2)
    assert unplaced.sensors == (MX, MY)
    assert "for want of a position" in unplaced.notes[0]


def test_elastodyn_nodes_place_themselves(tmp_path):
    nodes = {f"B1N00{node}ML{axis} (kN-m)": FLAP / node**3 for node in (1, 2) for axis in "xy"}
    history = read_loads(out(tmp_path, nodes | {"Spn1MLxb1 INVALID": 0 * TIME}))
    assert [sensor.span for sensor in history.sensors] == [0.25, 0.25, 0.75, 0.75]
    assert "INVALID: Spn1" in history.notes[1]


def test_skip_counts_from_the_start_of_the_file(tmp_path):
    history = read_loads(out(tmp_path, ROOT | {"RootMzb1 (kN-m)": [np.nan, *EDGE[1:]]}), skip=1.0)
    assert (history.duration, history.values[0, 0]) == (2.5, 3e3)


def test_a_table_is_read_by_its_map(tmp_path):
    mapped = [ChannelGroup(0.3, "section", {"Mx": Column("edge [kNm]"), "My": Column(3, "MN m", factor=-1)})]
    assert np.allclose(read_loads(table(tmp_path), channels=mapped).values, [1e3 * EDGE, -1e6 * FLAP])
    assert read_loads(table(tmp_path, "a;Edge [kNm];c"), channels=mapped, time_step=2.0).duration == 14


def test_a_gap_in_time_is_reported(tmp_path):
    with pytest.warns(InputWarning, match="gap of 100"):
        read_loads(out(tmp_path, ROOT, time=TIME + 100 * (TIME > 12)))


@pytest.mark.parametrize(("span", "unit"), [(0.9, "kN-m"), (0.5, "N-m")])
def test_a_gauge_with_the_wrong_span_or_unit_is_reported(tmp_path, span, unit):
    path = out(tmp_path, ROOT | {f"Spn1MLxb1 ({unit})": EDGE / 4, f"Spn1MLyb1 ({unit})": FLAP / 4})
    with pytest.warns(InputWarning, match=f"bending at span {span} is"):
        read_loads(path, gauges={"Spn1": span})


def one(column, frame="root"):
    return {"channels": [ChannelGroup(0.0, frame, {"My": column})]}


@pytest.mark.parametrize(
    ("write", "options", "message"),
    [
        (lambda f: out(f, {"RootMyb1 (kN-m)": FLAP}), {}, "channel missing: no edgewise moment"),
        (lambda f: out(f, ROOT), {"blade": 3}, "no channel is named as a load of blade 3; set `blade`"),
        (lambda f: out(f, ROOT), {"gauges": {"Spn1": 0.5}}, "gauge 'Spn1': not in the file"),
        (lambda f: out(f, ROOT), {"skip": 3.5}, "skip: 3.5 s cannot be dropped"),
        (lambda f: out(f, ROOT | {"RootFzb1 (stone)": FLAP}), {}, "'RootFzb1': unknown unit 'stone'"),
        (lambda f: out(f, ROOT | {"RootFzb1 (kN-m)": FLAP}), {}, "cannot be converted to N"),
        (lambda f: out(f, ROOT | {"RootFzb1 (kN)": np.where(TIME > 12, np.nan, 1)}), {}, "'RootFzb1': sample 6 is nan"),
        (lambda f: out(f, ROOT, time=TIME % 12), {}, "sample 5: time does not rise"),
        (table, one(Column("Flap")), "names no unit"),
        (table, one(Column("Flop")), "did you mean 'Flap'"),
        (table, one(Column(9)), "numbered 1 to 3"),
        (table, one(Column("Edge", "N m")), "the file gives its unit as 'kNm'"),
        (table, one(Column("Edge"), "coned") | {"fixed_pitch": 2.0}, "need both Mx and My"),
        (lambda f: table(f, "a;b [Nm];c"), one(Column("b")), "no channel is named Time"),
    ],
)
def test_faults_are_named(tmp_path, write, options, message):
    with pytest.raises(InputError, match=rf"run\.\w+: .*{message}"):
        read_loads(write(tmp_path), **options)


def test_openfast_s_coned_channels_turn_into_its_pitched_ones(reference_data):
    path = reference_data / "loads/DLC1.1_0_NREL5MW_OC3_spar_0.outb"
    coned = ChannelGroup(0.0, "coned", {name: Column(f"Root{name}c1") for name in ("Fx", "Fy", "Mx", "My")})
    pitched = loads(path)
    assert read_channels(path).values(Column("BldPitch1"), "deg").max() > 1
    for sensor, values in loads(path, channels=[coned]).items():
        assert np.abs(values - pitched[sensor]).max() < 3e-4 * np.abs(values).max()


def test_benchmark_series_are_distinct_ten_minute_files(reference_data, tmp_path):
    cases = write_series(tmp_path, 13)
    first, other_seed = (read_loads(tmp_path / cases[k]["file"], gauges=cases[k]["gauges"]) for k in (0, 11))
    assert [case["wind_speed"] for case in cases[9:]] == [22, 24, 4, 6]
    assert (first.values.shape, first.duration) == ((9, 6001), pytest.approx(600))
    assert not np.allclose(first.values, other_seed.values, rtol=0.1)
