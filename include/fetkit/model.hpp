#pragma once
/// The interface that all models share.

#include <fetkit/model/bias.hpp>
#include <fetkit/model/check.hpp>
#include <fetkit/model/concepts.hpp>
#include <fetkit/model/device.hpp>
#include <fetkit/model/dynamic.hpp>
#include <fetkit/model/error.hpp>
#include <fetkit/model/network.hpp>
#include <fetkit/model/parameters.hpp>
#include <fetkit/model/schema.hpp>
#include <fetkit/model/small_signal.hpp>
