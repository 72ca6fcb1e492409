/// The analysis makes many small, short-lived values. The system's allocator spends up to a third of a run on them.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    ocaml_bounds::run()
}
