// The whole public API.
#pragma once

#include "slackness/batch.hpp"
#include "slackness/check.hpp"
#include "slackness/differentiator.hpp"
#include "slackness/dual.hpp"
#include "slackness/gpu.hpp"
#include "slackness/impulse_memory.hpp"
#include "slackness/model.hpp"
#include "slackness/ncp.hpp"
#include "slackness/options.hpp"
#include "slackness/outcome.hpp"
#include "slackness/saved_problem.hpp"
#include "slackness/solver.hpp"
