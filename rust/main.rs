fn main() -> std::process::ExitCode {
    ocaml_bounds::run()
}
