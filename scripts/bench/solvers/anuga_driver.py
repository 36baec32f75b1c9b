"""Runs inside ANUGA's environment: anuga_driver.py ALGORITHM PROBLEM.npz ANSWER.npz"""

import sys
import time

import anuga
import numpy as np


def main(algorithm: str, problem_file: str, answer_file: str) -> None:
    problem = np.load(problem_file)
    domain = anuga.Domain(np.ascontiguousarray(problem["points"]), problem["triangles"])
    domain.set_flow_algorithm(algorithm)
    domain.set_store(False)
    domain.g = 9.81
    domain.set_quantity("elevation", problem["bed"], location="centroids")
    domain.set_quantity("stage", problem["surface"], location="centroids")
    domain.set_quantity("friction", float(problem["manning"]))
    domain.set_boundary({"exterior": anuga.Reflective_boundary(domain)})

    # It yields at the start, once set up, and at the end.
    end = float(problem["end"])
    marks = [
        (time.process_time(), domain.number_of_steps)
        for _ in domain.evolve(yieldstep=end, finaltime=end)
    ]
    depth = domain.quantities["stage"].centroid_values - problem["bed"]
    steps = sum(steps for _, steps in marks)
    np.savez(answer_file, seconds=marks[-1][0] - marks[0][0], steps=steps, depth=depth)


if __name__ == "__main__":
    main(*sys.argv[1:])
