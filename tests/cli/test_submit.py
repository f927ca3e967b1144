"""What can be checked of cluster scripts without a scheduler."""
import os
import re
import subprocess
import time
from pathlib import Path

import pytest

from support import BUILD, PROGRAM, ROOT, cosplit, files, load, refusal, run

SUBMIT = "submit -input z.csv -chi 0.1:1:log:1200 -mu 0.1 -output r.h5"


def test_a_dry_run_prints_a_script_that_works_and_changes_nothing(signal):
    name = "a 'b' \"c\" $(touch x) `touch y`\n.csv"
    Path("z.csv").rename(name)
    before = files()
    text = cosplit(
        f"{SUBMIT} -tasks 1100 -time 2 -dry_run -input",
        name,
        "--",
        "--qos=a b",
        env={**os.environ, "PATH": "/nowhere"},
    ).stdout
    assert files() == before
    assert "#SBATCH --signal=B:USR1@30\n" in text and "'--qos=a b'" in text
    assert "--array=0-1000 " in text and "--array=0-98 " in text
    assert "--dependency=afterany:ARRAY1:ARRAY2" in text

    script = "#!/bin/bash" + text.split("#!/bin/bash")[1]
    done = subprocess.run(
        ["bash", "-c", script, "script", "1001"],
        capture_output=True,
        text=True,
        env={**os.environ, "SLURM_ARRAY_TASK_ID": "7"},
        check=True,
    )
    assert "Task 1008 of 1100 is done" in done.stdout
    assert sorted(os.listdir()) == [name, "r.h5.parts", "r.h5.slurm"]


def test_bad_submissions_are_refused(signal):
    assert "no sbatch" in refusal(SUBMIT, env={**os.environ, "PATH": "/nowhere"})
    assert "-time needs" in refusal(f"{SUBMIT} -time 1h")
    assert "must divide" in refusal(f"{SUBMIT} -ranks 3 -ranks_per_job 2")
    assert "use -tasks" in refusal(f"{SUBMIT} -- --array=1-5")
    assert "differ" in refusal(f"{SUBMIT} -ranks 3 -- -n 2")
    assert "hold up the merge" in refusal(f"{SUBMIT} -- -HW")
    assert "without mpirun" in refusal(SUBMIT, env={**os.environ, "MPI_LOCALRANKID": "0"})
    assert (
        "--ntasks=6 "
        in cosplit(
            f"{SUBMIT} -dry_run -- -N2 --ntasks-per-node=3", env=site(scontrol="exit 1")
        ).stdout
    )
    assert "queued no job" in refusal("cancel r.h5")
    assert "unknown solver" in refusal(f"{SUBMIT} -solver nope")


def test_copies_that_srun_left_unjoined_are_refused(signal):
    line = "sweep -input z.csv -chi 1 -mu 1 -output r.h5"
    assert "--mpi=pmix" in refusal(line, env={**os.environ, "SLURM_STEP_NUM_TASKS": "4"})


def test_the_pbs_template_runs_its_share(signal):
    Path("job.yaml").write_text("input: z.csv\nchi: [1, 2, 3]\nmu: 0.1\noutput: r.h5\n")
    for index in "01":
        subprocess.run(
            ["bash", ROOT / "jobs/pbs.sh"],
            check=True,
            cwd="/",
            env={
                **os.environ,
                "PATH": f"{PROGRAM.parent}:{os.environ['PATH']}",
                "JOB": "job.yaml",
                "TASKS": "2",
                "PBS_ARRAY_INDEX": index,
                "PBS_O_WORKDIR": os.getcwd(),
            },
        )
    cosplit("merge r.h5")
    assert (load("r.h5")["reason"] == 1).all()


def site(**commands):
    """An environment with stand-ins for those commands, which note their calls in `calls`."""
    Path("site").mkdir(exist_ok=True)
    for name, body in commands.items():
        Path("site", name).write_text(
            f'#!/bin/bash\necho {name} "$@" >> {Path("calls").resolve()}\n{body}\n'
        )
        Path("site", name).chmod(0o755)
    return {**os.environ, "PATH": f"{Path('site').resolve()}:{os.environ['PATH']}"}


def calls(name):
    lines = Path("calls").read_text().splitlines()
    return [line for line in lines if line.startswith(name) and "--test-only" not in line]


NUMBER = "$(wc -l < calls)"


def test_all_jobs_follow_the_first_to_its_cluster_and_the_merge_asks_for_little(signal):
    sbatch = f'echo "gres $SBATCH_GRES" >> calls; echo "{NUMBER};east"'
    environment = {
        **site(sbatch=sbatch, scontrol="exit 1", squeue="", scancel=""),
        "SBATCH_GRES": "gpu",
    }
    own = "-M east,west --mem 9G --gres=gpu:4 --exclusive -t 2-0 --part=big -A lab -N2"
    cosplit(f"{SUBMIT} -tasks 1100 -merge_options=--qos=io -- {own}", env=environment)
    first, second, merge = calls("sbatch")
    assert own in first and "--clusters=east --array" in second
    assert re.search(
        r"--part=big -A lab .*--time=10 .*--qos=io --clusters=east --dependency=afterany:\d+:\d+ ",
        merge,
    )
    assert not re.search("--mem|--gres|--exclusive|2-0|-N2", merge) and calls("gres")[-2:] == [
        "gres gpu",
        "gres ",
    ]
    cosplit("status r.h5", env=environment)
    assert "--clusters=east" in calls("squeue")[-1]


@pytest.mark.parametrize(
    "answer",
    [
        "echo queue full, sleeping and retrying; exec sleep 100",
        "echo AssocMaxSubmitJobLimit; exit 1",
    ],
)
def test_a_refused_merge_takes_its_tasks_with_it(signal, answer):
    sbatch = f"if [[ $* == *merge.sbatch ]]; then {answer}; fi; echo 41"
    begun = time.monotonic()
    done = cosplit(SUBMIT, status=1, env=site(sbatch=sbatch, scontrol="exit 1", scancel=""))
    assert "nothing new is queued" in done.stderr and calls("scancel") == ["scancel --quiet 41"]
    assert time.monotonic() - begun < 90


def test_a_job_that_slurm_took_without_an_answer_is_remembered(signal):
    sbatch = 'if [[ $* == *sweep.sbatch* ]]; then echo "Socket timed out"; exit 1; fi; echo 42'
    squeue = f"echo '41|{Path('r.h5.slurm/sweep.sbatch').resolve()} 0'"
    done = cosplit(SUBMIT, env=site(sbatch=sbatch, squeue=squeue, scontrol="exit 1"))
    assert "Submitted job 41" in done.stdout and "afterany:41" in calls("sbatch")[-1]


def test_a_number_that_slurm_has_given_out_again_is_not_cancelled(signal):
    environment = site(
        sbatch="echo 41", scontrol="exit 1", scancel="", squeue="echo '41|0|RUNNING|None|/x.sh'"
    )
    cosplit(SUBMIT, env=environment)
    assert "No job" in cosplit("cancel r.h5", env=environment).stdout and not calls("scancel")


@pytest.mark.parametrize(
    "plugins, option, launcher",
    [
        ("none pmi2 pmix", "", "srun --mpi=pmix"),
        ("none cray_shasta", "", "mpirun -n 2"),
        ("none", "-launcher 'aprun -n 2 $x'", "aprun -n 2 '$x'"),
    ],
)
def test_the_launcher_is_one_that_the_site_has(signal, plugins, option, launcher):
    environment = site(
        srun=f"echo MPI plugin types are...; printf '\\t%s\\n' {plugins}", scontrol="exit 1"
    )
    assert (
        f"  {launcher} {PROGRAM} sweep"
        in cosplit(f"{SUBMIT} -ranks 2 -dry_run {option}", env=environment).stdout
    )


def test_a_task_that_saves_nothing_is_not_requeued_for_ever(signal):
    site(
        launch="trap '' USR1; sleep 0.2; kill -USR1 $PPID; sleep 0.2; "
        "[[ -e saves && $SLURM_EXPORT_ENV == ALL ]] && touch $COSPLIT_SAVED; exit 75"
    )
    environment = {
        **site(scontrol=""),
        "SLURM_EXPORT_ENV": "NONE",
        "SLURM_JOB_ID": "9",
        "SLURM_ARRAY_JOB_ID": "7",
        "SLURM_ARRAY_TASK_ID": "2",
    }
    script = cosplit(f"{SUBMIT} -launcher launch -dry_run", env=environment).stdout.split(
        "#!/bin/bash"
    )[1]
    Path("r.h5.slurm").mkdir()
    requeues = []
    for saves in (False, False, True, False, False, False):
        Path("saves").touch() if saves else Path("saves").unlink(missing_ok=True)
        done = subprocess.run(
            ["bash", "-c", script], env=environment, capture_output=True, text=True
        )
        requeues.append(calls("scontrol").count("scontrol requeue 7_2"))
    assert requeues == [1, 2, 3, 4, 5, 5] and "give it more time" in done.stderr


def test_the_pbs_template_saves_before_the_time_limit():
    cosplit("generate steps -n 20000 -output z.h5")
    Path("job.yaml").write_text("input: z.h5\nchi: 1\nmu: 1e-9\nsolver: fbs\noutput: r.h5\n")
    own = {
        "JOB": "job.yaml",
        "TASKS": "1",
        "PBS_ARRAY_INDEX": "0",
        "PBS_O_WORKDIR": ".",
        "WARN_AFTER": "4",
    }
    environment = {**os.environ, "PATH": f"{PROGRAM.parent}:{os.environ['PATH']}", **own}
    assert subprocess.run(["bash", ROOT / "jobs/pbs.sh"], env=environment).returncode == 75
    assert list(Path("r.h5.parts").glob("checkpoint-*"))


@pytest.mark.parametrize("petsc", ["3.15.5+dfsg1-1", "3.22.4+dfsg1-1"])
def test_a_release_is_checked_before_anything_is_installed(petsc):
    versions = f"case $2 in libpetsc*) v={petsc};; catch2) v='(none)';; *) v=10;; esac"
    versions += '; echo "  Candidate: $v"'
    environment = site(
        **{"apt-get": "", "apt-cache": versions, "dpkg-query": "exit 1", "sudo": '"$@"'}
    )
    done = subprocess.run(
        [ROOT / "jobs/install.sh", "build", "test"], env=environment, capture_output=True, text=True
    )
    installs = calls("apt-get install")
    if petsc.startswith("3.15"):
        assert done.returncode == 1 and "cosplit needs 3.18" in done.stderr and not installs
    else:
        assert done.returncode == 0 and " libcatch2-dev " in installs[0]


def test_the_library_asks_for_no_particular_blas():
    assert "openblas" not in run("readelf", "--dynamic", BUILD / "src/libcosplit.so")


def test_sbatch_gets_nothing_that_would_override_the_signal_of_the_script(signal):
    environment = site(sbatch='echo "signal $SBATCH_SIGNAL" >> calls; echo 41', scontrol="exit 1")
    cosplit(f"{SUBMIT} -- --signal=TERM@9", env={**environment, "SBATCH_SIGNAL": "HUP"})
    assert set(calls("signal")) == {"signal "} and "--signal" not in "".join(calls("sbatch"))
