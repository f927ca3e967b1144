// Signals that ask a run to save its work and stop.
#pragma once

namespace cosplit {

/// Thrown, on all ranks concerned, once the work is saved.
struct Interrupted {};

/// From now on SIGTERM, SIGINT and SIGUSR1 only set a flag. A second SIGINT ends the process.
void catchInterrupts();

/// Whether this process got one of them.
bool interruptRequested();

}  // namespace cosplit
