#include <lapse/program.hpp>

#include "scalar_field.hpp"

int main(int argc, char** argv) { return lapse::extension::run_program(argc, argv, {{"scalar", scalar::make_field}}); }
