/// The analysis makes many small values. With the system's allocator, a large scan takes a sixth longer and more memory.
#[global_allocator]
static ALLOCATOR: tikv_jemallocator::Jemalloc = tikv_jemallocator::Jemalloc;

fn main() -> std::process::ExitCode {
    ocaml_bounds::run()
}
