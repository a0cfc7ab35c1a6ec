// Newtonian initial conditions from Lagrangian perturbation theory of second and third order.
#pragma once

#include "common/initial/generator.hpp"

namespace lapse {

std::unique_ptr<Generator> make_lpt_generator(const Settings& settings, const Background& background,
                                              const ClassResults* from_class);

}  // namespace lapse
