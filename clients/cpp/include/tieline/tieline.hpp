// The whole C++ client. The C interface is in tieline.h.
#pragma once

#include "tieline/client.hpp"
#include "tieline/errors.hpp"
#include "tieline/fluid_file.hpp"
#include "tieline/grid.hpp"
