# The examples that need MPI.

source "$root/ctests/suites/examples.sh"

# Open MPI, kept to the loopback and allowed to run as root or on one core. Other MPIs ignore the variables.
test_reduce_with_mpi() {
    CC=mpicc c ../../examples/reduce.c
    export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
    export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,tcp OMPI_MCA_btl_tcp_if_include=lo OMPI_MCA_oob_tcp_if_include=lo
    export PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
    shown timeout 120 mpirun -n 2 ./a.out
    has out '1000000 rows on 2 ranks: x = (1.0000, 2.0000, 0.0000, 3.0000), objective 50.0000'
}
