fn main() -> std::process::ExitCode {
    ddsac::run_command_line()
}
