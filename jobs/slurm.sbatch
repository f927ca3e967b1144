#!/bin/bash
# A template for sites where `cosplit submit` does not fit. Adapt the directives, then:
#   sbatch --array=0-99 jobs/slurm.sbatch JOBFILE 100
#   cosplit merge RESULT
# Submit it again, with the same task count, to compute whatever is still pending.
#SBATCH --job-name=cosplit
#SBATCH --ntasks=4
#SBATCH --time=1:00:00
#SBATCH --signal=USR1@60
#SBATCH --open-mode=append

# Load your site's modules here.
# srun --mpi=list shows what the site has; cosplit submit -ranks 2 -dry_run, what cosplit would take.
exec srun --mpi="${MPI_PLUGIN:-pmix}" cosplit sweep "${1:?name the job file}" \
  -task "$SLURM_ARRAY_TASK_ID/${2:?give the number of tasks}"
