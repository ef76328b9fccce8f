fn main() -> std::process::ExitCode {
    tonescope::run()
}
