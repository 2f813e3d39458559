// The whole public API.
#pragma once

#include "compacton/case.hpp"
#include "compacton/cluster.hpp"
#include "compacton/compare.hpp"
#include "compacton/converge.hpp"
#include "compacton/error.hpp"
#include "compacton/hardware.hpp"
#include "compacton/result.hpp"
#include "compacton/run.hpp"
#include "compacton/scheme.hpp"
#include "compacton/selftest.hpp"
#include "compacton/solve.hpp"
#include "compacton/stability.hpp"
#include "compacton/sweep.hpp"
#include "compacton/threshold.hpp"
#include "compacton/value.hpp"
#include "compacton/version.hpp"
