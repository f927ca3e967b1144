// Shared file systems fail now and then, and work again a moment later.
#pragma once

#include <functional>

#include "io/system/file.hpp"

namespace cosplit {

/// The errno whose words end the message, or 0. Only the message reaches other ranks.
int errnoOf(const std::exception& error);

/// Whether an errno is one that may pass, as ESTALE, EIO and ENOSPC may.
bool mayPass(int number);

/// Runs `work` again, over a few seconds, while it throws a SystemError that may pass. It is
/// collective if `work` is.
void patiently(const std::function<void()>& work);

/// Throws SystemError if the file system cannot tell.
bool isThere(const Path& path);

}  // namespace cosplit
