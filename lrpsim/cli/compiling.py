"""The command that compiles in advance."""

from lrpsim.cli.session import progress_bar, reporting_errors


@reporting_errors
def compile() -> None:
    """Compile all kernels now, so that no later command waits for that."""
    from lrpsim.jobs.compile import compile_all

    with progress_bar() as update:
        folder = compile_all(update)
    print(f"All kernels are compiled for this type of processor, and kept below {folder}")
