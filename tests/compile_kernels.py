"""Fill the tests' cache of kernels on two cores. Left to pytest, each of its workers would compile every annealer."""

from concurrent.futures import ProcessPoolExecutor

import conftest  # noqa: F401 (it names the cache)

from optimizer.methods.warm_up import _anneal_a_little, _compile_the_rest

if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        jobs = [pool.submit(_anneal_a_little, *kind) for kind in ((True, 2), (True, 1), (True, 0), (False, 0))]
        jobs += [pool.submit(_compile_the_rest, needs) for needs in (["operated", "fuzzy"], ["extended"], [])]
        for job in jobs:
            job.result()
