import csv
import io
import os
import pty
import re
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray

from support import (
    BUILD,
    ROOT,
    SIGNAL_SOLVERS,
    assert_same_results,
    command,
    cosplit,
    huber,
    load,
    real_data,
    refusal,
    run,
)

POINT = "-input z.csv -chi 0.7 -mu 2e-3"


def test_the_result_has_the_documented_layout(signal):
    done = cosplit(
        "sweep -input z.csv -chi 0.1:10:log:3 -mu 0.01,0.1 -solver all,auto -reference "
        "-output r.h5",
        ranks=2,
    )
    assert "48 of 48 certified" in done.stdout
    assert sorted(os.listdir()) == ["r.h5", "z.csv"]
    header = subprocess.run(["ncdump", "-h", "r.h5"], capture_output=True, text=True, check=True)
    assert "double solution(solver, chi, mu, sample)" in header.stdout

    result = xarray.open_dataset("r.h5")
    assert list(result.solver) == [*SIGNAL_SOLVERS, "auto"]
    assert list(result.chi) == [0.1, 1, 10]
    assert result.attrs["format_version"] == 1
    assert {"cosplit_version", "fingerprint", "petsc_version", "options"} <= result.attrs.keys()
    reasons = dict(zip(result.reason.flag_meanings.split(), result.reason.flag_values))
    assert reasons["certified"] == 1 and reasons["stagnated"] == -2
    assert (result.reason == 1).all() and (result.fused == 1).all()
    assert (result.solver_used.sel(solver="auto") == "lprs").all()
    assert (result.rate_observed <= result.rate).all() and (result.seconds > 0).all()
    np.testing.assert_array_equal(result.input, signal)

    point = result.sel(solver="prs", chi=1, mu=0.01)
    y = point.solution.values
    objective = ((y - signal) ** 2).sum() / 2 + huber(np.diff(y) / 2, 0.01).sum()
    assert point.objective == pytest.approx(objective, rel=1e-13)
    assert (point.alpha, point.beta, point.rho) == pytest.approx((0.01 / 0.51, 0.02, 1))
    assert point.error_bound <= 1e-8 * np.linalg.norm(y)
    count = int((point.history_iteration >= 0).sum())
    assert list(point.history_iteration[:16]) == list(range(16))
    assert point.history_iteration[count - 1] == point.iterations
    assert point.history_objective[count - 1] == point.objective
    assert point.history_error[count - 1] <= point.error_bound
    assert (point.history_error[:count] <= point.history_bound[:count]).all()
    assert (point.history_iteration[count:] == -1).all()
    assert count < result.sizes["record"] and point.history_residual[count:].isnull().all()


@pytest.mark.parametrize("length", [1, 2, 1001])
def test_one_two_and_three_ranks_agree(length):
    cosplit(f"generate steps -n {length} -seed 3 -output z1.h5")
    cosplit(f"generate steps -n {length} -seed 3 -output z3.h5", ranks=3)
    assert_same_results("z1.h5", "z3.h5")
    for ranks in (1, 2, 3):
        cosplit(
            f"solve -input z1.h5 -chi 0.7 -mu 2e-3 -solver lprs -output r{ranks}.h5", ranks=ranks
        )
        assert_same_results(f"r{ranks}.h5", "r1.h5", rounding=1e-12)


def test_generated_steps_have_the_asked_noise_and_depend_on_the_seed():
    cosplit("generate steps -n 20000 -step_length 100 -sigma 0.5 -output a.h5")
    cosplit("generate steps -n 20000 -step_length 100 -sigma 0.5 -seed 1 -output b.h5")
    a, b = load("a.h5"), load("b.h5")
    assert np.count_nonzero(np.diff(a["truth"])) == 199
    assert np.std(a["input"] - a["truth"]) == pytest.approx(0.5, rel=0.02)
    assert abs(np.corrcoef(a["input"] - a["truth"], b["input"] - b["truth"])[0, 1]) < 0.03
    assert "add -overwrite" in refusal("generate steps -output a.h5")


def test_chi_zero_returns_the_input(signal):
    cosplit("sweep -input z.csv -chi 0 -mu 1 -solver all -reference -output r.h5")
    result = load("r.h5")
    assert (result["solution"] == signal).all() and (result["objective"] == 0).all()


def test_history_and_solutions_are_optional(signal):
    cosplit(f"solve {POINT} -history_every 0 -save_solution false -output bare.h5")
    assert not {"solution", "history_residual"} & load("bare.h5").keys()
    cosplit(f"sweep {POINT} -solver ea,prs -history_every 2 -output long.h5")
    result = load("long.h5")
    for ks, last in zip(result["history_iteration"][:, 0, 0], result["iterations"].ravel()):
        assert list(ks[ks >= 0]) == [*range(0, last, 2), last]
    assert result["history_residual"].shape[-1] > 512
    assert np.isnan(result["history_residual"][1, 0, 0, -1])


@pytest.mark.parametrize("option, reason", [("-split_max_it 1", -1), ("-split_rtol 1e-30", -2)])
def test_no_convergence_is_status_three(signal, option, reason):
    done = cosplit(f"solve {POINT} {option} -output r.h5", status=3, ranks=2)
    assert load("r.h5")["reason"].item() == reason
    assert "raise -split_" in done.stdout


def test_monitor_view_and_log(signal):
    done = cosplit(f"solve {POINT} -split_monitor -split_view -log_view -output r.h5", ranks=2)
    result = load("r.h5")
    assert done.stdout.count("Split residual") == result["iterations"].item() + 1
    assert "Split Object: 2 MPI processes" in done.stdout
    calls = dict(re.findall(r"^(Split\w+) +(\d+)", done.stdout, re.MULTILINE))
    assert calls["SplitHalo"] == calls["SplitReduce"] == calls["SplitIterate"]
    assert int(calls["SplitIterate"]) <= result["iterations"].item() // 64 + 3


def test_job_files_are_relative_to_themselves_and_yield_to_the_command_line(signal):
    Path("a job").mkdir()
    Path("a job/j.yaml").write_text("input: ../z.csv\nchi: 5\nmu: [2e-3]\noutput: y.h5\ntasks: 4\n")
    Path("a job/j.txt").write_bytes(b"-input ../z.csv\r\n-mu 2e-3 # knee\r\n-output 'p q.h5'\r\n")
    cosplit(f"solve {POINT} -output r.h5")
    cosplit("solve 'a job/j.yaml' --chi=0.7")
    cosplit("solve -options_file 'a job/j.txt' --chi 0.7")
    assert_same_results("a job/y.h5", "r.h5")
    assert_same_results("a job/p q.h5", "r.h5")


def test_options_from_petscrc_take_effect_and_are_recorded(signal):
    Path(".petscrc").write_text("-split_rtol 1e-3\n-split_type drs\n-ksp_view\n")
    cosplit(f"solve {POINT} -output r.h5")
    with h5py.File("r.h5") as file:
        assert "-split_rtol 1e-3" in file.attrs["options"]
        assert file["solver"].asstr()[0] == "drs"
        assert file["error_bound"][...].item() > 1e-6 * np.linalg.norm(signal)


BAD_USAGE = [
    ("-input missing.csv", "missing.csv: No such file"),
    ("-input nan.csv", "on line 2"),
    ("-chi -1", "chi must lie between 0"),
    ("-mu 1e-200", "mu must be 0 or lie between"),
    ("-chi 1,2", "use cosplit sweep"),
    ("-chi", "-chi needs a value"),
    ("-split_rtoll 1", "did you mean -split_rtol?"),
    ("-solver lpsr", "unknown solver"),
    ("-solver ea -split_tau 1", "outside the range"),
    ("-reference stray", '"stray" belongs to no option'),
    ("-output nowhere/r.h5", "no folder nowhere"),
    ("-output /proc/r.h5", "cannot write"),
    ("-output old.h5", "add -overwrite"),
    ("-output x.csv", "is written as HDF5"),
    ("-output z.csv -overwrite", "is the file of -input"),
    ("-output old.h5 -overwrite -input nan.csv", "on line 2"),
]


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("options, message", BAD_USAGE)
def test_bad_input_gets_one_message_and_damages_nothing(signal, options, message, ranks):
    Path("nan.csv").write_text("1\nnan\n3\n")
    Path("old.h5").write_text("precious")
    assert message in refusal(f"solve {POINT} -output r.h5 {options}", ranks=ranks)


def test_a_lone_run_needs_no_session_folder_that_another_could_remove():
    Path("a file").touch()
    environment = {**os.environ, "OMPI_MCA_orte_tmpdir_base": str(Path("a file").resolve())}
    assert "cosplit 0." in cosplit("-version", env=environment).stdout


def test_commands_explain_themselves():
    assert "did you mean sweep?" in refusal("swep")
    assert "-output is missing" in refusal("sweep")
    assert "option of cosplit sweep" in refusal("solve -task 0/2")
    assert "PETSc 3." in cosplit("-version").stdout
    for name in re.findall(r"^  (\w+) ", cosplit("--help").stdout, re.MULTILINE):
        assert f"Example: cosplit {name} " in cosplit(f"{name} -help").stdout


def test_a_terminal_gets_a_progress_bar():
    cosplit("generate steps -n 100000 -output z.h5")
    ours, theirs = pty.openpty()
    line = "solve -input z.h5 -chi 1 -mu 1e-9 -solver ea -output r.h5"
    with subprocess.Popen(command(line), stdout=subprocess.DEVNULL, stderr=theirs) as run:
        os.close(theirs)
        shown = b""
        while b"left" not in shown:
            shown += os.read(ours, 1000)
        run.kill()
    assert b"theory predicts roughly" in shown and b"\r[" in shown


def test_rates_match_the_golden_table():
    with open(ROOT / "tests/golden/rates.csv") as file:
        golden = [row for row in csv.DictReader(file) if row["beta"] == "25"]
    for setting in ("gradient", "cocoercive"):
        text = cosplit(f"rates -alpha 1 -beta 25 -rho 0.0022 -setting {setting} -format csv").stdout
        assert text.startswith("solver,tau,rate,")
        rows = {row["solver"]: row for row in csv.DictReader(io.StringIO(text))}
        expected = [row for row in golden if row["setting"] == setting]
        assert rows.keys() == {"ppa"} | {row["solver"] for row in expected}
        for row in expected:
            for name in ("tau", "rate"):
                assert float(rows[row["solver"]][name]) == pytest.approx(float(row[name]), 1e-12)
    table = cosplit("rates -alpha 1 -beta 25 -rho 0.0022").stdout
    assert "Best classical solver: drs\nBest overall: lprs" in table
    assert "no solver has a rate" in cosplit("rates -alpha 1 -beta inf -rho 0").stdout
    assert "exceeds 1/alpha" in refusal("rates -alpha 1 -beta 1 -rho 2")


@pytest.mark.parametrize("fused, block", [("true", 64), ("false", 2)])
def test_real_signals_match_the_golden_table(fused, block):
    with open(ROOT / "tests/golden/real_signals.csv") as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        column = "-column noisy" if row["file"] == "steps200.csv" else ""
        cosplit(
            f"solve -chi {row['chi']} -mu {row['mu']} -solver {row['solver']} {column} "
            f"-split_scale solution -split_fused {fused} -output r.h5 -overwrite -input",
            real_data(row["file"]),
        )
        result = load("r.h5")
        assert result["objective"].item() == pytest.approx(float(row["objective"]), rel=1e-9)
        assert 0 <= result["iterations"].item() - int(row["iterations"]) <= block
        ends = [float(row["first_sample"]), float(row["last_sample"])]
        assert result["solution"].ravel()[[0, -1]] == pytest.approx(
            ends, abs=result["error_bound"].item()
        )


def test_a_program_may_start_petsc_and_hdf5_again_and_again():
    job = "-chi 0.1,0.2 -mu 0.1 -output r.h5 -overwrite -log_view"
    log = run(BUILD / "bin/cosplit_host_program", *job.split())
    counts = re.findall(r"^SplitSolve +(\d+)", log, re.MULTILINE)
    assert len(counts) == 3 and len(set(counts)) == 1
