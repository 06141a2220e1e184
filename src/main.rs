fn main() -> std::process::ExitCode {
    abstype::cli::main()
}
