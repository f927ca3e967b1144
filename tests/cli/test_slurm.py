"""Against a real Slurm, which with_slurm.sh starts. Its arrays hold at most 3 tasks."""
import os
import re
import shutil
import subprocess
import time
from pathlib import Path

import pytest

from support import PROGRAM, ROOT, assert_same_results, cosplit, load, refusal, wait_for

pytestmark = pytest.mark.skipif("SLURM_CONF" not in os.environ, reason="needs with_slurm.sh")

GRID = "-chi 0.5:2:log:12 -mu 3e-4 -solver fbs,fbs3 -save_every 0.05"
AWKWARD = Path('it\'s a "test" $HOME `id` 100%a')


def slurm(*words):
    return subprocess.run(words, capture_output=True, text=True, check=True).stdout


def wait_for_empty_queue():
    wait_for(lambda: time.sleep(0.2) or not slurm("squeue", "--noheader"), seconds=240)


def job_ids(done):
    return re.findall(r"\d+", " ".join(re.findall(r"Submitted job ([\d, ]+):", done.stdout)))


@pytest.fixture(scope="module")
def solved_serially(tmp_path_factory):
    folder = tmp_path_factory.mktemp("serial")
    cosplit("generate steps -n 60000 -output z.h5", cwd=folder)
    cosplit(f"sweep -input z.h5 {GRID} -output serial.h5", cwd=folder)
    return folder


@pytest.fixture
def serial(solved_serially):
    shutil.copytree(solved_serially, ".", dirs_exist_ok=True)


def test_a_cancelled_task_is_made_up_for_by_submitting_again(serial):
    AWKWARD.mkdir()
    data = shutil.copy("z.h5", AWKWARD / "$z.h5")
    result = AWKWARD / "r.h5"
    submit = (
        f"submit {GRID} -tasks 4 -max_running 1 -time 5 -input",
        data,
        "-output",
        result,
        "--",
        "--partition=short",
        "--exclusive",
    )
    first, second, _ = job_ids(cosplit(*submit))
    slurm("scontrol", "hold", second)
    wait_for(lambda: list(Path(f"{result}.parts").glob("part-*.h5")))
    running = slurm("squeue", "--noheader", "--states=running", "--format=%i").split()[0]
    slurm("scancel", running)
    slurm("scontrol", "release", second)
    wait_for_empty_queue()

    task = int(running.split("_")[1]) + (0 if running.startswith(first + "_") else 3)
    status = cosplit("status", result).stdout
    assert f" {task} (of 4) have pending points" in status and result.exists()
    log = re.search(rf"cancelled +task {task}\n.*; see (.*)", status)[1]
    assert "interrupted" in Path(log).read_text()
    assert "1 task for" in cosplit(*submit).stdout
    wait_for_empty_queue()
    assert_same_results(result, "serial.h5")
    assert "done before" in Path(f"{result}.slurm/task-{task}.log").read_text()
    assert "Nothing to submit" in cosplit(*submit).stdout


@pytest.mark.parametrize("launcher", ["srun", "mpirun"])
def test_the_warning_before_the_time_limit_saves_and_requeues(serial, launcher):
    array, _ = job_ids(
        cosplit(
            f"submit -input z.h5 {GRID} -output r.h5 -ranks 2 -ranks_per_job 2 "
            f"-launcher {launcher}"
        )
    )
    wait_for(lambda: list(Path("r.h5.parts").glob("part-*.h5")))
    slurm("scancel", "--batch", "--signal=USR1", array)
    wait_for(lambda: "PENDING" in slurm("squeue", "--noheader", "--format=%T", f"--jobs={array}"))
    wait_for_empty_queue()
    log = Path("r.h5.slurm/task-0.log").read_text()
    assert re.search(r"interrupted.*done before\) on 1 group of 2 ranks", log, re.DOTALL), log
    assert_same_results("r.h5", "serial.h5", rounding=1e-12)


def test_what_slurm_would_refuse_changes_nothing(signal):
    line = f"submit -input z.csv {GRID} -output r.h5"
    assert "invalid partition" in refusal(f"{line} -- --partition=none")
    assert slurm("squeue", "--noheader") == ""


def test_the_template_runs(signal):
    Path("job.yaml").write_text("input: z.csv\nchi: [1, 2, 3]\nmu: 0.1\noutput: r.h5\n")
    path = f"PATH={PROGRAM.parent}:{os.environ['PATH']}"
    slurm(
        "env",
        path,
        "sbatch",
        "--wait",
        "--array=0-1",
        "--ntasks=2",
        ROOT / "jobs/slurm.sbatch",
        "job.yaml",
        "2",
    )
    assert "3 of 3 certified" in cosplit("merge r.h5").stdout


QUICK = "submit -input z.csv -chi 1,2,3,4 -mu 0 -output r.h5"


def queued(field="%i"):
    return slurm("squeue", "--noheader", "--array", f"--format={field}").split()


@pytest.mark.parametrize("step", [["-n1"], ["-n1", "--mpi=pmix"], ["-n2", "--pty"]])
def test_a_step_runs_commands_and_submits_jobs_that_work(signal, step):
    script = f"{PROGRAM} -version && {PROGRAM} {QUICK} -ranks 2 && {PROGRAM} status r.h5"
    terminal, inside = os.openpty()
    subprocess.run(
        ["srun", *step, "bash", "-c", script], stdin=inside, stdout=inside, check=True, timeout=60
    )
    wait_for_empty_queue()
    assert "on 2 groups" in Path("r.h5.slurm/task-0.log").read_text()
    assert (load("r.h5")["reason"] == 1).all()


def test_the_tasks_of_a_step_run_commands_on_their_own_and_queue_a_sweep_once(signal):
    script = f"{PROGRAM} -version && {PROGRAM} {QUICK} -tasks 2 -- --hold && {PROGRAM} status r.h5"
    subprocess.run(
        ["srun", "-n2", "--mpi=pmix", "bash", "-c", script + "; exit"], check=True, timeout=60
    )
    assert len(queued()) == 3
    cosplit("cancel r.h5")


@pytest.mark.parametrize("plugin", ["none", "pmi2"])
def test_unjoined_ranks_are_told_what_would_join_them(signal, plugin):
    sweep = f"{PROGRAM} sweep -input z.csv -chi 1 -mu 0 -output r.h5 -task 0/1".split()
    done = subprocess.run(
        ["srun", "-n2", f"--mpi={plugin}", *sweep], capture_output=True, text=True
    )
    assert done.returncode == 2 and "do not see each other; use srun --mpi=pmix" in done.stderr


def test_jobs_are_remembered_replaced_and_cancelled(signal):
    held = f"{QUICK} -tasks 3 -time 7 -- --hold --quiet --exclusive --ntasks=2 -J mine"
    array, merge = job_ids(cosplit(held))
    assert "NumTasks=2" in slurm("scontrol", "show", "job", array)
    shown = slurm("scontrol", "show", "job", merge)
    assert re.search(
        "JobName=cosplit-merge.*TimeLimit=00:10:00.*NumTasks=1.*OverSubscribe=OK", shown, re.DOTALL
    )
    assert "Nothing to submit" in cosplit(held).stdout and len(queued()) == 4
    assert re.search(
        rf"waiting +tasks 0-2\n.*scontrol release {array}\n +merge +waiting: job {merge}\n",
        cosplit("status r.h5").stdout,
    )
    assert "cosplit cancel" in refusal(f"{QUICK} -tasks 2")

    slurm("scancel", f"{array}_1")
    assert "cancelled    task 1\n" in cosplit("status r.h5").stdout
    again, later = job_ids(cosplit(held))
    assert set(queued()) == {f"{array}_0", f"{array}_2", f"{again}_1", later}
    assert re.search(f"{array}_.*{again}_", "".join(queued("%E")))

    fresh = job_ids(cosplit(f"{QUICK} -chi 5 -overwrite -- --hold"))
    assert set(queued("%F")) == set(fresh)
    assert "Cancelled job" in cosplit("cancel r.h5").stdout and not queued()
    assert "No job" in cosplit("cancel r.h5").stdout


def test_more_tasks_than_slurm_holds_are_refused_at_once(signal):
    assert re.search(
        r"holds 200 jobs.*take -tasks \d+ or fewer", refusal(f"{QUICK} -chi 1:2:lin:300 -tasks 300")
    )
    assert not queued()


def test_a_copy_of_a_folder_leaves_the_jobs_of_the_original_alone(signal):
    Path("A").mkdir()
    line = "submit -input z.csv -chi 1,2 -mu 0 -output {}/r.h5 {} -- --hold"
    original = job_ids(cosplit(line.format("A", "")))
    shutil.copytree("A", "B")
    assert "queued no job" in refusal("cancel B/r.h5")
    copy = job_ids(cosplit(line.format("B", "-overwrite")))
    assert set(queued("%F")) == {*original, *copy} and len(copy) == 2
    cosplit("cancel B/r.h5")
    assert set(queued("%F")) == set(original)
    Path("link").symlink_to("A")
    cosplit("cancel link/r.h5")
    assert not queued()


@pytest.fixture
def five_minutes():
    slurm("scontrol", "update", "PartitionName=short", "MaxTime=5")
    yield
    slurm("scontrol", "update", "PartitionName=short", "MaxTime=UNLIMITED")


def test_a_job_that_can_never_start_is_explained_and_replaced(signal, five_minutes):
    done = cosplit(f"{QUICK} -tasks 3 -max_running 1 -time 60")
    array, _ = job_ids(done)
    assert f"warning: job {array} waits; Slurm's reason is Partition" in done.stderr
    advice = "PartitionTimeLimit; it cannot start as it is, so submit again with a shorter -time"
    wait_for(lambda: advice in cosplit("status r.h5").stdout)
    done = cosplit(f"{QUICK} -tasks 2")
    assert f"Replacing job {array}" in done.stdout and "Already" not in done.stdout
    assert "warning" not in done.stderr
    wait_for_empty_queue()
    assert (load("r.h5")["reason"] == 1).all()


def test_a_job_waits_for_a_drained_node(signal):
    node = "NodeName=" + slurm("sinfo", "--noheader", "--format=%N").strip()
    slurm("scontrol", "update", node, "State=DRAIN", "Reason=test")
    try:
        ids = job_ids(cosplit(QUICK))
        assert set(queued("%F")) == set(ids)
        assert "wait for the nodes" in cosplit("status r.h5").stdout
        assert "Already queued" in cosplit(QUICK).stdout
    finally:
        slurm("scontrol", "update", node, "State=RESUME")
    assert "Memory specification" in refusal(f"{QUICK} -output other.h5 -- --mem=900000G")
    cosplit("cancel r.h5")


@pytest.mark.parametrize("logs", ["-o %x-%j-%3a.out", "-o /dev/null --error=%u-%J.err"])
def test_status_names_the_log_that_has_the_messages(signal, logs):
    array, _ = job_ids(cosplit(f"{QUICK} -- --hold {logs}"))
    os.remove("z.csv")
    slurm("scontrol", "release", array)
    wait_for_empty_queue()
    log = re.search(r"failed +task 0\n.*FAILED; see (.*)", cosplit("status r.h5").stdout)[1]
    assert "z.csv" in Path(log).read_text()


@pytest.mark.parametrize(
    "variables, options, warning",
    [
        ({"SBATCH_NO_REQUEUE": "1", "SBATCH_SIGNAL": "TERM@5"}, "", "SBATCH_NO_REQUEUE is ignored"),
        ({}, "--signal TERM@90", "only the time of your --signal counts"),
    ],
)
def test_saving_and_requeueing_stay_on(signal, variables, options, warning):
    line = f"{QUICK} -time 9"
    early = "" if options else "-warn_before 90"
    done = cosplit(f"{line} {early} -- --hold {options}", env={**os.environ, **variables})
    assert warning in done.stderr
    array, _ = job_ids(done)
    assert "Requeue=1" in slurm("scontrol", "show", "job", array)
    assert "--signal=B:USR1@90\n" in Path("r.h5.slurm/sweep.sbatch").read_text()
    cosplit("cancel r.h5")


def test_a_task_that_may_not_be_requeued_is_warned_of(signal):
    assert "ends at the time limit" in cosplit(f"{QUICK} -dry_run -- --no-requeue").stderr
