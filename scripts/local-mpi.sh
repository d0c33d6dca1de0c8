# shellcheck shell=bash
# Sourced by scripts that start ranks on this machine. Other MPIs than Open MPI ignore all of it.

# Containers often have no user but root.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
# There may be fewer cores than ranks. Versions 4 and 5 spell the permission differently.
export OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
export OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_mpi_yield_when_idle=1
# Not probing for network hardware halves the start-up. Containers may forbid reading a peer's memory.
export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_btl_vader_single_copy_mechanism=none
