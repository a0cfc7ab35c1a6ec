// The checks, by the file that holds them. docs/validation.md says what each one shows.
#pragma once

#include "validation/trial.hpp"

namespace lapse::validation {

// interface_checks.cpp
void check_loading(Trial& trial);
void check_non_finite(Trial& trial);

// stage_checks.cpp
void check_initial_stages(Trial& trial);
void check_metric_stage(Trial& trial);
void check_move_stage(Trial& trial);
void check_output_stage(Trial& trial);

// option_checks.cpp
void check_species_stage(Trial& trial);
void check_stress_stage(Trial& trial);
void check_transfer_stage(Trial& trial);

// tsc_checks.cpp
void check_tsc_stage(Trial& trial);
void check_second_order_density(Trial& trial);

// tensor_checks.cpp
void check_tensor_modes(Trial& trial);
void check_anisotropy(Trial& trial);

// estimator_checks.cpp
void check_full_window(Trial& trial);
void check_estimators(Trial& trial);

// whole_run_checks.cpp
void check_whole_runs(Trial& trial);
void check_conservation(Trial& trial);

// expansion_checks.cpp
void check_sources(Trial& trial);
void check_constraint(Trial& trial);
void check_hamiltonian(Trial& trial);

// orbit_checks.cpp
void check_static_potential(Trial& trial);
void check_deflection(Trial& trial);

// background_checks.cpp
void check_background(Trial& trial);

// newtonian_checks.cpp
void check_linear_growth(Trial& trial);
void check_zeldovich(Trial& trial);

// horizon_checks.cpp
void check_horizon(Trial& trial);
void check_lambda(Trial& trial);

// crossed_wave_checks.cpp
void check_crossed_waves(Trial& trial);

}  // namespace lapse::validation
