! Explicit interfaces for LSSOL's routines, so that a wrong call fails to compile, and the
! re-entrant solver as a derived type. lssol.h describes each argument and each constant.
module lssol_interface
  use, intrinsic :: iso_c_binding, only: lssol_real => c_double, lssol_int => c_int32_t
  use, intrinsic :: iso_c_binding, only: c_associated, c_char, c_f_pointer, c_funloc, c_funptr, c_int, c_long_long, &
                                         c_null_char, c_null_funptr, c_null_ptr, c_ptr, c_size_t
  implicit none
  private
  public :: lssol_real, lssol_int
  public :: lssol, lsoptn, lsopti, lsoptr, lsfile, mchpar
  public :: lssol_solver, lssol_progress, lssol_callback, lssol_accumulator
  public :: lssol_version, lssol_status_text, lssol_check_accumulator

  integer, parameter :: rk = lssol_real, ik = lssol_int

  include 'module/constants.inc'

  ! A solver that owns its problem, options and storage. Indices count from 1. Each procedure has
  ! a status, which is negative on an error. All but solve may omit it, and an error then stops the
  ! program with the message. A copy of a solver is the same solver: call destroy once.
  type :: lssol_solver
    private
    type(c_ptr) :: handle = c_null_ptr
    ! The sizes, which each call reads afresh: a copy may have changed them.
    integer(ik) :: m = 0, n = 0, constraints = 0
    ! The argument whose shape was wrong, if that was the last error: see compare.
    character(24) :: misshapen = ''
  contains
    procedure :: set_option, read_options, print_to, set_callback
    procedure :: set_objective, set_bounds, set_constraints, set_start
    procedure :: set_linear_term, set_observations, set_constraint_bounds
    procedure :: set_sparse_objective, set_accumulated_objective, set_weights
    procedure :: solve, get_residuals, get_misfit, get_factor, get_covariance, get_statistics
    procedure :: message, destroy
    ! Compiled programs fix the table of the bindings above. One that cannot be overridden takes no place in it.
    procedure, non_overridable :: get_accuracy, set_sparse_hessian, set_sparse_constraints
    procedure, non_overridable :: get_conflict, conflict => get_conflict, solve_many, write_problem, read_problem
  end type

  ! Any number of observations, reduced to a triangle. The state is the plain array of lssol.h, to be
  ! stored or sent as it is. Errors are reported as a solver's are.
  type :: lssol_accumulator
    real(rk), allocatable :: state(:)
    character(24), private :: misshapen = ''
  contains
    procedure :: init => init_rows, add => add_rows, merge => merge_rows, message => message_of_rows
  end type

  ! The state after an iteration. Reach its arrays with c_f_pointer.
  type, bind(c) :: lssol_progress
    integer(ik) :: iteration, n, constraints, deleted, deleted_state, added, violated
    integer(ik) :: working_bounds, working_rows, artificial, subspace_dimension, rank
    real(rk) :: step, objective, projected_gradient_norm, free_gradient_norm, working_set_condition, factor_condition
    type(c_ptr) :: x, constraint_values, multipliers, states, artificial_multipliers, t_diagonal, r_diagonal
  end type

  type, bind(c) :: c_solution
    integer(c_int) :: status, feasible
    integer(ik) :: n, constraints, iterations, ill_conditioned
    real(rk) :: objective
    type(c_ptr) :: x, constraint_values, multipliers, states
  end type

  abstract interface
    ! Returns nonzero to stop the solve.
    integer(c_int) function lssol_callback(progress, data) bind(c)
      import
      type(lssol_progress), intent(in) :: progress
      type(c_ptr), value :: data
    end function

    integer(c_int) function takes_string(solver, string) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in), optional :: string(*)
    end function

    integer(c_int) function takes_vector(solver, vector) bind(c)
      import
      type(c_ptr), value :: solver
      real(rk), intent(in) :: vector(*)
    end function

    integer(c_int) function takes_bounds(solver, lower, upper) bind(c)
      import
      type(c_ptr), value :: solver
      real(rk), intent(in), optional :: lower(*), upper(*)
    end function
  end interface

  include 'module/routines.inc'

  include 'module/functions.inc'

  integer(c_int), parameter :: by_columns = lssol_column_major, from_one = 1
  character(*), parameter :: array_names = ' a b c columns constraint_values covariance errors lower misfit multipliers'// &
                                           ' order pointers r rows rows%state state states upper values weights x'// &
                                           ' linear_terms objectives observations statuses '

contains

  ! No optional array is CONTIGUOUS: gfortran 12 faults when a caller hands its own absent array on to one.
  ! A strided section is packed where it goes to C instead.

  include 'module/options.inc'

  include 'module/problem.inc'

  include 'module/answer.inc'

  include 'module/accumulator.inc'

  function lssol_version() result(text)
    character(:), allocatable :: text
    text = from_c(c_version())
  end function

  function lssol_status_text(status) result(text)
    integer, intent(in) :: status
    character(:), allocatable :: text
    text = from_c(c_status_text(int(status, c_int)))
  end function

  include 'module/errors.inc'
end module
