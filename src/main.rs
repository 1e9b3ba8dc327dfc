fn main() -> std::process::ExitCode {
    howdah::cli::main()
}
