fn main() -> std::process::ExitCode {
    yamabiko::cli::main()
}
