#!/bin/bash
# Runs a command with Open MPI kept on this host, allowed for root and for more ranks than cores.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_oob_tcp_if_include=lo
export OMPI_MCA_ess_singleton_isolated=1
# Tests run side by side, so ranks must neither pin themselves to the same cores nor spin on them.
export OMPI_MCA_hwloc_base_binding_policy=${OMPI_MCA_hwloc_base_binding_policy:-none}
export OMPI_MCA_mpi_yield_when_idle=${OMPI_MCA_mpi_yield_when_idle:-1}
# After a nonzero exit mpirun would wait two seconds for ranks that have already ended.
export OMPI_MCA_odls_base_sigkill_timeout=0
export OPENBLAS_NUM_THREADS=1
# glibc then overwrites what is freed or fresh, so that using either goes wrong at once.
export MALLOC_PERTURB_=${MALLOC_PERTURB_-165}
# Open MPI removes its session folder under other runs that are just creating theirs inside it.
OMPI_MCA_orte_tmpdir_base=$(mktemp -d)
export OMPI_MCA_orte_tmpdir_base
trap 'rm -rf "$OMPI_MCA_orte_tmpdir_base"' EXIT
"$@"
