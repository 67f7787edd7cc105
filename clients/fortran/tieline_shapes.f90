!> The caller's arrays as C sees them, once their shapes are checked.
!>
!> C can check only sizes, and a transposed array has the right size and the wrong values.
module tieline_shapes
  use, intrinsic :: iso_c_binding, only: c_loc, c_size_t
  use tieline_c_bindings, only: c_array
  implicit none
  private

  type, public :: shape_checker
    integer, allocatable :: cells(:)     !< the shape of the grid
    character(:), allocatable :: fault   !< the first one found, if any
  contains
    procedure :: input, output
  end type

contains

  !> An optional array of shape (row, cells), or of shape (row) for all cells.
  subroutine input(self, name, array, row, view)
    class(shape_checker), intent(inout) :: self
    character(*), intent(in) :: name
    type(*), intent(in), target, optional :: array(..)
    integer, intent(in) :: row(:)
    type(c_array), intent(out) :: view

    if (.not. present(array)) return
    if (.not. same(shape(array), row)) call check(self, name, shape(array), row)
    if (size(array, kind=c_size_t) > 0) view = c_array(c_loc(array), size(array, kind=c_size_t))
  end subroutine

  !> An optional array of shape (row, cells).
  subroutine output(self, name, array, row, view)
    class(shape_checker), intent(inout) :: self
    character(*), intent(in) :: name
    type(*), intent(inout), target, optional :: array(..)
    integer, intent(in) :: row(:)
    type(c_array), intent(out) :: view

    if (.not. present(array)) return
    call check(self, name, shape(array), row)
    if (size(array, kind=c_size_t) > 0) view = c_array(c_loc(array), size(array, kind=c_size_t))
  end subroutine

  subroutine check(self, name, given, row)
    class(shape_checker), intent(inout) :: self
    character(*), intent(in) :: name
    integer, intent(in) :: given(:), row(:)
    character(*), parameter :: extents = '(*(i0, :, ", "))'
    character(256) :: got, expected

    if (allocated(self%fault) .or. same(given, [row, self%cells])) return
    write (got, extents) given
    write (expected, extents) row, self%cells
    self%fault = name//': got shape ('//trim(got)//'), expected ('//trim(expected)// &
                 '). The cells come last, in the shape of status.'
  end subroutine

  pure logical function same(one, other)
    integer, intent(in) :: one(:), other(:)

    same = size(one) == size(other)
    if (same) same = all(one == other)
  end function

end module
