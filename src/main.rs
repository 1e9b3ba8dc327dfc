// The library leaves this choice to its host.
#[global_allocator]
static ALLOCATOR: howdah_allocator::Allocator = howdah_allocator::Allocator;

fn main() -> std::process::ExitCode {
    howdah_allocator::return_memory_promptly();
    howdah::cli::main()
}
