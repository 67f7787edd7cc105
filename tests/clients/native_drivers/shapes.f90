!> shapes_fortran ADDRESS FLUID: passes arrays of many shapes, and prints "case|result" for each.
!> The fluid has six components. The last call fails with no stat.
program shapes_fortran
  use, intrinsic :: iso_fortran_env, only: real64
  use tieline
  implicit none

  character(*), parameter :: numbers = '(a, "|", *(es25.17))', fault = '(a, "|", i0, 1x, a)'
  real(real64), parameter :: feed(6) = [6, 1, 1, 1, 1, 1]
  type(tieline_client) :: client
  type(tieline_fluid) :: fluid
  type(tieline_grid) :: grid
  character(1024) :: address, path, errmsg
  integer :: status(4), block_status(2, 1, 2), one_status, stat
  real(real64) :: pressure_pa(4) = [5d6, 8d6, 11d6, 14d6]
  real(real64) :: fraction(2, 4), block_fraction(2, 2, 1, 2), state(5, 4), transposed(4, 6)

  call get_command_argument(1, address)
  call get_command_argument(2, path)
  call grid%flash(status, 344d0, pressure_pa, stat=stat, errmsg=errmsg)
  print fault, 'not created', stat, trim(errmsg)
  call client%create(address)
  call fluid%load(path)
  call grid%create(client, fluid)

  call grid%flash(status, 344d0, pressure_pa, feed, phase_fraction=fraction)
  print numbers, 'shared', fraction

  call grid%create(client, fluid)
  call grid%flash(block_status, 344d0, reshape(pressure_pa, [2, 1, 2]), feed, &
                  phase_fraction=block_fraction)
  print numbers, 'block', block_fraction

  call grid%create(client, fluid)
  state = -1
  state(1, :) = pressure_pa
  call grid%flash(status, 344d0, state(1, :), feed, phase_fraction=state(3:5:2, :))
  print numbers, 'sections', state

  call grid%flash(one_status, 344d0, pressure_pa(1), feed, phase_fraction=fraction(:, 1))
  print numbers, 'one cell', fraction(:, 1)

  transposed = 1
  call grid%flash(status, 344d0, pressure_pa, transposed, stat, errmsg)
  print fault, 'transposed input', stat, trim(errmsg)
  call grid%flash(status, 344d0, pressure_pa, stat=stat, errmsg=errmsg, &
                  saturation=transposed(:, 1:2))
  print fault, 'transposed output', stat, trim(errmsg)
  call grid%flash(status, 344d0, pressure_pa, stat=stat, errmsg=errmsg, &
                  found_temperature_k=transposed(:, 1))
  print fault, 'no enthalpy', stat, trim(errmsg)

  call grid%flash(status, 344d0, pressure_pa(1:3))
  print '(a)', 'went on|'
end program
