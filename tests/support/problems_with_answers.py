"""Short ways to state a problem from Python, and to hold an answer to its bar."""

import compacton


def formula(**fields):
    return {"start": {"shape": "formula", **fields}}


def run(case=None, **keys):
    return compacton.run(case, progress=False, threads=1, **keys)


def last_field(results, row=0):
    return results.fields[results.runs["run_id"][row]].isel(t=-1)


def assert_converges_to(value, to, formula, slack=0, **keys):
    """`slack` is the error of the value itself."""
    keys = {"rule": "esdirk4", **keys, "measure.q": formula}
    [answer] = compacton.converge(measure="q", to=to, progress=False, **keys).answers.itertuples()
    assert answer.finding == "converged", answer
    assert abs(answer.value - value) <= 2 * answer.error + slack, answer
