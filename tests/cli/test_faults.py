"""File systems that fail, or are shared. stand_in.c plays their part."""
import errno
import re
import signal as signals
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest

from support import PACKAGES, SANITIZED, assert_same_results, cosplit, files, load, refusal, run
from support import standing_in

GRID = "sweep -input z.csv -chi 0.1:10:log:60 -mu 0.1 -solver prs"


@pytest.mark.skipif(SANITIZED, reason="other programs cannot link a sanitized library")
@pytest.mark.parametrize("kind", ["open", "read", "write", "sync", "rename", "list"])
def test_no_single_fault_loses_a_point_or_ends_a_run(kind):
    script = Path(__file__).with_name("every_fault.py")
    places = run(
        sys.executable, "-B", script, kind, env={**standing_in(), "PYTHONPATH": str(PACKAGES)}
    )
    assert all(int(line.split()[1]) > 0 for line in places.splitlines()[1:])


@pytest.mark.parametrize("line", [f"{GRID} -output r.h5 -task 0/2 -overwrite", "merge r.h5"])
def test_a_file_that_stays_unreadable_is_left_as_it_is(signal, line):
    cosplit(f"{GRID} -output r.h5 -task 0/2")
    cosplit("merge r.h5", status=75)
    if line.startswith("merge"):
        cosplit(f"{GRID} -output r.h5 -task 1/2")
    before = files()
    done = cosplit(line, status=1, env=standing_in(fault=f"3 1000000 {errno.ENOMEM} read"))
    assert re.fullmatch(
        r"cosplit: error: cannot read r.h5\S*: Cannot allocate memory\n", done.stderr
    )
    assert files() == before


def test_all_ranks_write_again_when_one_fails(signal):
    cosplit(f"{GRID} -output serial.h5")
    line = f"{GRID} -output r.h5 -ranks_per_job 2"
    cosplit(line, ranks=2, env=standing_in(fault=f"2 2 {errno.ESTALE} sync"))
    assert_same_results("r.h5", "serial.h5", rounding=1e-12)


def test_a_task_keeps_its_parts_few_and_opens_no_others(signal):
    def opened(task):
        Path("log").unlink(missing_ok=True)
        cosplit(f"{GRID} -output r.h5 -save_every 0 -task {task}/2", env=standing_in(log="log"))
        return set(re.findall(r"open (\S*part-\S*)", Path("log").read_text()))

    cosplit(f"{GRID} -output serial.h5")
    opened(0)
    first = set(map(str, Path("r.h5.parts").glob("part-*")))
    assert 1 < len(first) <= 12 and not opened(1) & first
    assert "nothing to compute" in cosplit(f"{GRID} -output r.h5 -task 2/5").stderr
    cosplit("merge r.h5")
    assert_same_results("r.h5", "serial.h5")


@pytest.mark.parametrize("share", ["0/1", "0/2"])
def test_an_interrupted_merge_goes_on(share):
    cosplit("generate steps -n 300000 -output z.h5")
    for name in ("r.h5", "serial.h5"):
        cosplit(f"sweep -input z.h5 -chi 1:2:lin:8 -mu 0 -output {name} -task {share}")
    cosplit("merge serial.h5", status=None)
    steps = []
    for write in (30, 2):
        done = cosplit(
            "merge r.h5",
            status=75,
            env=standing_in(fault=f"{write} {write} {-signals.SIGUSR1} write"),
        )
        (paused,) = Path("r.h5.parts").glob("paused-*")
        steps.append(int(paused.stem.split("-")[2]))
    assert "goes on from there" in done.stderr and 0 < steps[0] < steps[1]
    if share == "0/2":
        paused.write_bytes(paused.read_bytes()[:1000])
    cosplit("merge r.h5", status=0 if share == "0/1" else 75)
    assert_same_results("r.h5", "serial.h5")
    assert not Path("r.h5.parts").exists()


def test_ranks_on_nfs_write_through_and_a_single_result_has_a_hash(signal):
    solve = "solve -input z.csv -chi 1 -mu 0.1 -output r.h5"
    cosplit(solve, ranks=2, env=standing_in(nfs=1, log="log"))
    assert Path("log").read_text().count("open_dsync") == 2
    cosplit("export r.h5 -output x.npy")
    with h5py.File("r.h5", "r+") as file:
        file["solution"][0, 0, 0, 100] = 0
    for line in ("export r.h5 -output y.npy", "merge r.h5", "report r.h5", solve):
        assert "solution is not the one it was written with" in refusal(line)


def test_a_single_solve_that_goes_past_its_cap_keeps_its_hashes(signal):
    solve = "solve -input z.csv -chi 5 -mu 0.01 -solver prs -output r.h5 -split_max_it"
    cosplit(f"{solve} 20", status=3)
    cosplit(f"{solve} 2000")
    with h5py.File("r.h5") as file:
        assert "solution_hash" in file.attrs and file["reason"][...] == 1


def test_a_result_that_seems_absent_is_not_replaced(signal):
    cosplit(f"{GRID} -output r.h5 -task 0/2")
    cosplit("merge r.h5", status=75)
    cosplit(f"{GRID} -output r.h5 -task 1/2")
    cosplit("merge r.h5", env=standing_in(hides="r.h5"))
    assert (load("r.h5")["reason"] == 1).all()


def test_the_groups_of_a_task_share_its_bound_on_parts(signal):
    cosplit(f"{GRID} -mu 0.1,0.2 -output r.h5 -save_every 0 -task 0/1", ranks=4)
    assert len(list(Path("r.h5.parts").glob("part-*"))) <= 16
    assert "120 of 120 certified" in cosplit("merge r.h5").stdout


@pytest.mark.parametrize("source", ["cgroup", "slurm"])
def test_the_ranks_of_a_node_share_its_limit_on_memory(source):
    cosplit("generate steps -n 1000000 -output z.h5")
    Path("limit").write_text(str(130 << 20))
    environment = (
        standing_in(memory_file="limit")
        if source == "cgroup"
        else {**standing_in(), "SLURM_MEM_PER_NODE": "130"}
    )
    sweep = "sweep -input z.h5 -chi 1,2 -mu 0 -output r.h5"
    assert "there is 68.2 MB" in refusal(sweep, ranks=2, env=environment)
    cosplit(sweep, env=environment)


def test_any_blas_gets_one_thread(signal):
    cosplit("solve -input z.csv -chi 1 -mu 0 -output x.h5", env=standing_in(log="log"))
    assert Path("log").read_text().startswith("threads MKL 1\n")


@pytest.mark.parametrize("first", ["-split_max_it 40", "-split_max_it 40 -task 0/1"])
def test_capped_points_go_further_and_the_others_stay(signal, first):
    sweep = "sweep -input z.csv -chi 0.01,0.1,10 -mu 0.1 -solver fbs -save_solution false"
    cosplit(f"{sweep} -split_max_it 100000 -output serial.h5")
    assert "1 of 3 iteration_cap" in cosplit(f"{sweep} {first} -output r.h5", status=3).stdout
    assert "-split_max_it was 40" in refusal(f"{sweep} -split_max_it 39 -output r.h5")
    cosplit(f"{sweep} -split_max_it 50 -output r.h5", status=3)
    before = load("r.h5")
    assert before["iterations"].max() == 50
    assert "1 point (2 done before)" in cosplit(f"{sweep} -split_max_it 1e5 -output r.h5").stderr
    again = cosplit(f"{sweep} -split_max_it 1e5 -output r.h5 -task 0/2 -overwrite")
    assert "nothing to compute" in again.stderr
    after, serial = load("r.h5"), load("serial.h5")
    np.testing.assert_array_equal(after["seconds"][0, :2], before["seconds"][0, :2])
    np.testing.assert_array_equal(after["objective"], serial["objective"])
    assert cosplit("export r.h5 -chi 10").stdout == cosplit("export serial.h5 -chi 10").stdout


def test_no_output_replaces_an_input_or_a_result(signal):
    Path("a").mkdir()
    for name in ("z.csv", "w.csv"):
        np.savetxt(f"a/{name}", 1 + signal**2)
    cosplit("solve -input a/z.csv -weights a/w.csv -chi 1 -mu 0 -output a/r.h5")
    Path("a").rename("b")
    Path("link.csv").symlink_to("b/z.csv")
    for command in ("export b/r.h5 -solution", "report b/r.h5"):
        for name in ("b/w.csv", "link.csv"):
            assert "is an input of" in refusal(f"{command} -overwrite -output {name}")
    for command in ("export b/r.h5 -solution", "report b/r.h5", "generate steps"):
        assert "is a result file" in refusal(f"{command} -overwrite -output b/r.h5")
    cosplit("export b/r.h5 -solution -overwrite -output z.csv")
    cosplit("sweep -input z.csv -chi 1 -mu 0 -output s.h5 -task 0/1")
    assert "is a result file" in refusal("export s.h5 -data -output s.h5")
