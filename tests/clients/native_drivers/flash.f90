!> flash_fortran ADDRESS FLUID STEP...: see tests/clients/native.py.
program flash_fortran
  use, intrinsic :: iso_fortran_env, only: error_unit, int64, real64
  use tieline
  implicit none

  integer, parameter :: unit = 10
  type(tieline_client) :: client
  type(tieline_fluid) :: fluid
  type(tieline_grid) :: grid
  character(4096) :: address, fluid_path, folder, errmsg
  real(real64), allocatable :: timeout_s, retry_s, max_phases
  integer :: stat, slots, index

  call get_command_argument(1, address)
  call get_command_argument(2, fluid_path)
  call get_number('DRIVER_TIMEOUT_S', timeout_s)
  call get_number('DRIVER_RETRY_S', retry_s)
  call get_number('DRIVER_MAX_PHASES', max_phases)
  slots = 2
  if (allocated(max_phases)) slots = nint(max_phases)

  call client%create(address, stat, errmsg, timeout_s=timeout_s, retry_s=retry_s, &
                     ca=option('DRIVER_CA'), cert=option('DRIVER_CERT'), key=option('DRIVER_KEY'), &
                     token_file=option('DRIVER_TOKEN_FILE'), &
                     server_name=option('DRIVER_SERVER_NAME'))
  call check()
  call fluid%load(fluid_path, stat, errmsg)
  call check()
  call grid%create(client, fluid, stat, errmsg, max_phases=slots, &
                   stability_bypass=option('DRIVER_STABILITY_BYPASS') == '1')
  call check()
  do index = 1, grid%component_count()
    print '(2a)', 'name ', grid%component_name(index)
  end do
  do index = 3, command_argument_count()
    call get_command_argument(index, folder)
    call flash(grid%component_count())
  end do
  write (*, '(a)', advance='no') grid%warnings()
  call grid%free()
  call fluid%free()
  call client%free()

contains

  !> An array that has no file stays unallocated, and so is an absent argument.
  subroutine flash(n)
    integer, intent(in) :: n
    integer, allocatable :: status(:), phase_count(:), path(:)
    real(real64), allocatable :: temperature_k(:), pressure_pa(:), composition(:, :)
    real(real64), allocatable :: feed_enthalpy(:), found_temperature_k(:)
    real(real64), allocatable :: phase_fraction(:, :), phase_composition(:, :, :), &
      z_factor(:, :), molar_density_mol_per_m3(:, :), mass_density_kg_per_m3(:, :), &
      saturation(:, :), viscosity_pa_s(:, :), interfacial_tension_n_per_m(:, :), &
      ln_fugacity_coefficient(:, :, :), enthalpy_j_per_mol(:, :), &
      heat_capacity_j_per_mol_k(:, :), phase_fraction_derivative(:, :, :), &
      phase_composition_derivative(:, :, :, :), molar_density_derivative(:, :, :), &
      mass_density_derivative(:, :, :), viscosity_derivative(:, :, :), &
      enthalpy_derivative(:, :, :)
    integer(int64) :: started, ended, ticks_per_s
    integer :: cells

    inquire (file=trim(folder)//'/out.status', size=cells)
    cells = cells/4
    allocate (status(cells), source=-1)
    if (given('out.phase_count')) allocate (phase_count(cells), source=-1)
    if (given('out.path')) allocate (path(cells), source=-1)
    if (given('in.temperature_k')) &
      allocate (temperature_k, source=values('in.temperature_k', cells))
    if (given('in.enthalpy_j_per_mol')) &
      allocate (feed_enthalpy, source=values('in.enthalpy_j_per_mol', cells))
    if (given('in.composition')) &
      allocate (composition, source=reshape(values('in.composition', n*cells), [n, cells]))
    allocate (pressure_pa, source=values('in.pressure_pa', cells))
    if (given('out.temperature_k')) allocate (found_temperature_k(cells), source=-1d0)
    if (given('out.phase_fraction')) allocate (phase_fraction(slots, cells), source=-1d0)
    if (given('out.phase_composition')) allocate (phase_composition(n, slots, cells), source=-1d0)
    if (given('out.z_factor')) allocate (z_factor(slots, cells), source=-1d0)
    if (given('out.molar_density_mol_per_m3')) &
      allocate (molar_density_mol_per_m3(slots, cells), source=-1d0)
    if (given('out.mass_density_kg_per_m3')) &
      allocate (mass_density_kg_per_m3(slots, cells), source=-1d0)
    if (given('out.saturation')) allocate (saturation(slots, cells), source=-1d0)
    if (given('out.viscosity_pa_s')) allocate (viscosity_pa_s(slots, cells), source=-1d0)
    if (given('out.interfacial_tension_n_per_m')) &
      allocate (interfacial_tension_n_per_m(slots*(slots - 1)/2, cells), source=-1d0)
    if (given('out.ln_fugacity_coefficient')) &
      allocate (ln_fugacity_coefficient(n, slots, cells), source=-1d0)
    if (given('out.enthalpy_j_per_mol')) allocate (enthalpy_j_per_mol(slots, cells), source=-1d0)
    if (given('out.heat_capacity_j_per_mol_k')) &
      allocate (heat_capacity_j_per_mol_k(slots, cells), source=-1d0)
    if (given('out.phase_fraction_derivative')) &
      allocate (phase_fraction_derivative(n + 2, slots, cells), source=-1d0)
    if (given('out.phase_composition_derivative')) &
      allocate (phase_composition_derivative(n + 2, n, slots, cells), source=-1d0)
    if (given('out.molar_density_derivative')) &
      allocate (molar_density_derivative(n + 2, slots, cells), source=-1d0)
    if (given('out.mass_density_derivative')) &
      allocate (mass_density_derivative(n + 2, slots, cells), source=-1d0)
    if (given('out.viscosity_derivative')) &
      allocate (viscosity_derivative(n + 2, slots, cells), source=-1d0)
    if (given('out.enthalpy_derivative')) &
      allocate (enthalpy_derivative(n + 2, slots, cells), source=-1d0)

    call system_clock(started, ticks_per_s)
    call grid%flash(status, temperature_k, pressure_pa, composition, stat, errmsg, &
                    feed_enthalpy_j_per_mol=feed_enthalpy, &
                    found_temperature_k=found_temperature_k, &
                    phase_count=phase_count, path=path, phase_fraction=phase_fraction, &
                    phase_composition=phase_composition, z_factor=z_factor, &
                    molar_density_mol_per_m3=molar_density_mol_per_m3, &
                    mass_density_kg_per_m3=mass_density_kg_per_m3, saturation=saturation, &
                    viscosity_pa_s=viscosity_pa_s, &
                    interfacial_tension_n_per_m=interfacial_tension_n_per_m, &
                    ln_fugacity_coefficient=ln_fugacity_coefficient, &
                    enthalpy_j_per_mol=enthalpy_j_per_mol, &
                    heat_capacity_j_per_mol_k=heat_capacity_j_per_mol_k, &
                    phase_fraction_derivative=phase_fraction_derivative, &
                    phase_composition_derivative=phase_composition_derivative, &
                    molar_density_derivative=molar_density_derivative, &
                    mass_density_derivative=mass_density_derivative, &
                    viscosity_derivative=viscosity_derivative, &
                    enthalpy_derivative=enthalpy_derivative)
    call system_clock(ended)
    call check()
    print '(a, es12.5)', 'seconds ', real(ended - started, real64)/ticks_per_s

    if (opened('out.status')) write (unit) status
    if (opened('out.phase_count')) write (unit) phase_count
    if (opened('out.path')) write (unit) path
    if (opened('out.temperature_k')) write (unit) found_temperature_k
    if (opened('out.phase_fraction')) write (unit) phase_fraction
    if (opened('out.phase_composition')) write (unit) phase_composition
    if (opened('out.z_factor')) write (unit) z_factor
    if (opened('out.molar_density_mol_per_m3')) write (unit) molar_density_mol_per_m3
    if (opened('out.mass_density_kg_per_m3')) write (unit) mass_density_kg_per_m3
    if (opened('out.saturation')) write (unit) saturation
    if (opened('out.viscosity_pa_s')) write (unit) viscosity_pa_s
    if (opened('out.interfacial_tension_n_per_m')) write (unit) interfacial_tension_n_per_m
    if (opened('out.ln_fugacity_coefficient')) write (unit) ln_fugacity_coefficient
    if (opened('out.enthalpy_j_per_mol')) write (unit) enthalpy_j_per_mol
    if (opened('out.heat_capacity_j_per_mol_k')) write (unit) heat_capacity_j_per_mol_k
    if (opened('out.phase_fraction_derivative')) write (unit) phase_fraction_derivative
    if (opened('out.phase_composition_derivative')) write (unit) phase_composition_derivative
    if (opened('out.molar_density_derivative')) write (unit) molar_density_derivative
    if (opened('out.mass_density_derivative')) write (unit) mass_density_derivative
    if (opened('out.viscosity_derivative')) write (unit) viscosity_derivative
    if (opened('out.enthalpy_derivative')) write (unit) enthalpy_derivative
    close (unit)
  end subroutine

  logical function given(name)
    character(*), intent(in) :: name

    inquire (file=trim(folder)//'/'//name, exist=given)
  end function

  function values(name, count)
    character(*), intent(in) :: name
    integer, intent(in) :: count
    real(real64), allocatable :: values(:)

    allocate (values(count))
    if (opened(name)) read (unit) values
  end function

  !> Connects the unit to an array's file, if there is one, in place of the last.
  logical function opened(name)
    character(*), intent(in) :: name

    close (unit)
    opened = given(name)
    if (opened) open (unit, file=trim(folder)//'/'//name, access='stream')
  end function

  character(4096) function option(name)
    character(*), intent(in) :: name

    call get_environment_variable(name, option)
  end function

  subroutine get_number(name, number)
    character(*), intent(in) :: name
    real(real64), allocatable, intent(out) :: number
    character(4096) :: text

    text = option(name)
    if (text == '') return
    allocate (number)
    read (text, *) number
  end subroutine

  subroutine check()
    if (stat == tieline_ok) return
    write (error_unit, '(a)') trim(errmsg)
    stop stat, quiet=.true.
  end subroutine

end program
