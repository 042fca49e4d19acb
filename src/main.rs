//! The `relu-minima` command.

/// Exact arithmetic makes many small allocations, and this allocator serves them faster than the system's.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    relu_minima::internal::run(std::env::args_os()).into()
}
