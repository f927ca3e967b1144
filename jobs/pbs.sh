#!/bin/bash
# A template for PBS Professional and OpenPBS. Adapt the directives, then:
#   qsub -J 0-99 -v JOB=JOBFILE,TASKS=100 jobs/pbs.sh
#   cosplit merge RESULT
# Submit it again, with the same task count, to compute whatever is still pending.
#PBS -N cosplit
#PBS -l select=1:ncpus=4:mpiprocs=4
#PBS -l walltime=01:00:00
#PBS -r y
#PBS -j oe

cd "$PBS_O_WORKDIR" || exit 1
# Load your site's modules here.
# At the time limit mpirun would leave the ranks a second, which is too little to save their work. So
# they get SIGUSR1 after WARN_AFTER, which must stay two minutes or so under the walltime.
exec timeout --foreground --preserve-status --signal=USR1 "${WARN_AFTER:-58m}" \
  mpirun cosplit sweep "${JOB:?name the job file}" \
  -task "$PBS_ARRAY_INDEX/${TASKS:?give the number of tasks}"
